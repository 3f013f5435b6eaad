//! The host's window around an editor.

use std::ptr::{null, null_mut};
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use windows_sys::Win32::Foundation::{HWND, RECT};
use windows_sys::Win32::UI::HiDpi::{
    DPI_AWARENESS_CONTEXT_SYSTEM_AWARE, GetDpiForWindow, SetProcessDpiAwarenessContext,
};
use windows_sys::Win32::UI::WindowsAndMessaging::{
    CreateWindowExW, DispatchMessageW, GW_CHILD, GetClientRect, GetWindow, MSG, MoveWindow, PM_REMOVE,
    PeekMessageW, PostMessageW, WM_KEYDOWN, WS_CLIPCHILDREN, WS_POPUP, WS_VISIBLE,
};
use windows_sys::w;

/// A window with no border, which lasts as long as the process.
#[derive(Clone, Copy)]
pub struct Frame(pub HWND);

impl Frame {
    /// Call it before anything else uses the screen: it makes the process count in real pixels.
    pub fn new() -> Result<Self> {
        let (style, none) = (WS_POPUP | WS_VISIBLE | WS_CLIPCHILDREN, null_mut());
        // Wine 8 is like Windows before 2018, where the window library takes a per-monitor host for one that cannot scale.
        // SAFETY: the argument is one of Windows' own constants.
        let is_aware = unsafe { SetProcessDpiAwarenessContext(DPI_AWARENESS_CONTEXT_SYSTEM_AWARE) } != 0;
        ensure!(is_aware, "cannot choose how to scale: {}", std::io::Error::last_os_error());
        // SAFETY: the class and the title are static wide strings that end in a zero, and the other pointers may be
        // null.
        let window = unsafe {
            CreateWindowExW(0, w!("STATIC"), w!(""), style, 0, 0, 100, 100, none, none, none, null())
        };
        ensure!(!window.is_null(), "cannot open a window: {}", std::io::Error::last_os_error());
        Ok(Self(window))
    }

    /// Pixels to a point, as the display is set.
    pub fn scale(self) -> f64 {
        // SAFETY: the call takes only the window's handle, which Windows checks.
        f64::from(unsafe { GetDpiForWindow(self.0) }) / 96.0
    }

    pub fn resize(self, [width, height]: [i32; 2]) {
        // SAFETY: besides the handle, which Windows checks, the call takes only numbers.
        unsafe { MoveWindow(self.0, 0, 0, width, height, 1) };
    }

    pub fn size(self) -> [i32; 2] {
        let mut area = RECT::default();
        // SAFETY: the out-pointer is to the local `area`.
        unsafe { GetClientRect(self.0, &raw mut area) };
        [area.right, area.bottom]
    }

    /// The size of the editor's window inside the frame, if there is one.
    pub fn editor_size(self) -> Option<[i32; 2]> {
        // SAFETY: the call only looks the handle up, and returns null if there is no child.
        let child = unsafe { GetWindow(self.0, GW_CHILD) };
        (!child.is_null()).then(|| Self(child).size())
    }

    /// Presses the space bar as if the editor had the focus.
    pub fn press_space(self) {
        // SAFETY: a key's message carries no pointer. If there is no child the handle is null, which posts to this
        // thread.
        unsafe { PostMessageW(GetWindow(self.0, GW_CHILD), WM_KEYDOWN, b' '.into(), 0x0039_0001) };
    }

    /// Passes messages on for a moment, since an editor that draws slowly never lets them run out.
    /// Returns whether the space bar has reached the host.
    pub fn pump(self) -> bool {
        let (start, mut message, mut has_space) = (Instant::now(), MSG::default(), false);
        while start.elapsed() < Duration::from_millis(50) {
            // SAFETY: the out-pointer is to the local `message`, and a null window means any of this thread's.
            if unsafe { PeekMessageW(&raw mut message, null_mut(), 0, 0, PM_REMOVE) } == 0 {
                std::thread::sleep(Duration::from_millis(2));
            } else {
                has_space |=
                    (message.hwnd, message.message, message.wParam) == (self.0, WM_KEYDOWN, b' '.into());
                // SAFETY: `message` is as `PeekMessageW` has just filled it in.
                unsafe { DispatchMessageW(&raw const message) };
            }
        }
        has_space
    }
}
