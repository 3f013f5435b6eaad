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

/// It has no border, and lasts as long as the process.
#[derive(Clone, Copy)]
pub struct Frame(pub HWND);

// SAFETY, for each call: the window is never destroyed, and each pointer is to a value that outlives the call.
impl Frame {
    /// Call it before anything else uses the screen: it makes the process count in real pixels.
    pub fn new() -> Result<Self> {
        let (style, none) = (WS_POPUP | WS_VISIBLE | WS_CLIPCHILDREN, null_mut());
        // Wine 8 is like Windows before 2018, where the window library takes a per-monitor host for one that cannot scale.
        let is_aware = unsafe { SetProcessDpiAwarenessContext(DPI_AWARENESS_CONTEXT_SYSTEM_AWARE) } != 0;
        ensure!(is_aware, "cannot choose how to scale: {}", std::io::Error::last_os_error());
        let window = unsafe {
            CreateWindowExW(0, w!("STATIC"), w!(""), style, 0, 0, 100, 100, none, none, none, null())
        };
        ensure!(!window.is_null(), "cannot open a window: {}", std::io::Error::last_os_error());
        Ok(Self(window))
    }

    /// Pixels to a point, as the display is set.
    pub fn scale(self) -> f64 {
        f64::from(unsafe { GetDpiForWindow(self.0) }) / 96.0
    }

    pub fn resize(self, [width, height]: [i32; 2]) {
        unsafe { MoveWindow(self.0, 0, 0, width, height, 1) };
    }

    pub fn size(self) -> [i32; 2] {
        let mut area = RECT::default();
        unsafe { GetClientRect(self.0, &raw mut area) };
        [area.right, area.bottom]
    }

    /// That of the window inside, if there is one.
    pub fn editor_size(self) -> Option<[i32; 2]> {
        let child = unsafe { GetWindow(self.0, GW_CHILD) };
        (!child.is_null()).then(|| Self(child).size())
    }

    /// Presses the space bar as if the editor had the focus.
    pub fn press_space(self) {
        unsafe { PostMessageW(GetWindow(self.0, GW_CHILD), WM_KEYDOWN, b' '.into(), 0x0039_0001) };
    }

    /// Passes messages on for a moment, since an editor that draws slowly never lets them run out.
    /// Gives whether the space bar has reached the host.
    pub fn pump(self) -> bool {
        let (start, mut message, mut has_space) = (Instant::now(), MSG::default(), false);
        while start.elapsed() < Duration::from_millis(50) {
            if unsafe { PeekMessageW(&raw mut message, null_mut(), 0, 0, PM_REMOVE) } == 0 {
                std::thread::sleep(Duration::from_millis(2));
            } else {
                has_space |=
                    (message.hwnd, message.message, message.wParam) == (self.0, WM_KEYDOWN, b' '.into());
                unsafe { DispatchMessageW(&raw const message) };
            }
        }
        has_space
    }
}
