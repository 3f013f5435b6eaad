//! Keys for the host on Windows.
//!
//! The window library takes every key for its window out of the host's message loop, with a hook. A newer
//! hook runs first, and this one readdresses the host's keys to the host's window before that sees them.

use std::ptr::null_mut;
use std::sync::Mutex;

use egui::Key;
use egui_baseview::baseview::WindowContext;
use raw_window_handle::{HasWindowHandle, RawWindowHandle};
use windows_sys::Win32::Foundation::{LPARAM, LRESULT, WPARAM};
use windows_sys::Win32::System::Threading::GetCurrentThreadId;
use windows_sys::Win32::UI::Input::KeyboardAndMouse::{
    VK_DOWN, VK_ESCAPE, VK_LEFT, VK_RETURN, VK_RIGHT, VK_TAB, VK_UP,
};
use windows_sys::Win32::UI::WindowsAndMessaging::{
    CallNextHookEx, GetParent, HC_ACTION, HHOOK, MSG, PM_REMOVE, SetWindowsHookExW, UnhookWindowsHookEx,
    WH_GETMESSAGE, WM_KEYDOWN, WM_KEYUP, WM_SYSKEYDOWN, WM_SYSKEYUP,
};

use super::focus::Focus;
use super::kept::KeptKeys;
use fretshift_patch::lock;

struct Keyboard {
    window: isize,
    focus: Focus,
    kept: KeptKeys,
}

/// The open editors, and their one hook.
struct Editors {
    keyboards: Vec<Keyboard>,
    hook: usize,
}

static EDITORS: Mutex<Editors> = Mutex::new(Editors { keyboards: Vec::new(), hook: 0 });

impl Editors {
    fn keyboard(&mut self, window: isize) -> Option<&mut Keyboard> {
        self.keyboards.iter_mut().find(|keyboard| keyboard.window == window)
    }
}

pub struct Relay {
    window: isize,
}

impl Relay {
    pub fn new(window: &WindowContext) -> Option<Self> {
        let RawWindowHandle::Win32(handle) = window.window_handle().ok()?.as_raw() else { return None };
        let (window, mut editors) = (handle.hwnd.get(), lock(&EDITORS));
        if editors.keyboards.is_empty() {
            editors.hook =
                // SAFETY: `hook` has the signature of a `WH_GETMESSAGE` hook, and one for a thread of this process
                // needs no module. Dropping the last `Relay` removes it.
                unsafe { SetWindowsHookExW(WH_GETMESSAGE, Some(hook), null_mut(), GetCurrentThreadId()) }
                    as usize;
        }
        editors.keyboards.push(Keyboard { window, focus: Focus::Nothing, kept: KeptKeys::default() });
        Some(Self { window })
    }

    pub fn follow(&self, focus: Focus) {
        if let Some(keyboard) = lock(&EDITORS).keyboard(self.window) {
            keyboard.focus = focus;
        }
    }
}

impl Drop for Relay {
    fn drop(&mut self) {
        let mut editors = lock(&EDITORS);
        editors.keyboards.retain(|keyboard| keyboard.window != self.window);
        if editors.keyboards.is_empty() {
            // SAFETY: the handle is the one that `new` got, and the lock on `EDITORS` lets only the last `Relay` remove
            // it. If setting the hook failed, the handle is null and this only fails too.
            unsafe { UnhookWindowsHookEx(editors.hook as HHOOK) };
        }
    }
}

fn control_key(code: u8) -> Option<Key> {
    match u16::from(code) {
        VK_TAB => Some(Key::Tab),
        VK_RETURN => Some(Key::Enter),
        VK_ESCAPE => Some(Key::Escape),
        VK_LEFT => Some(Key::ArrowLeft),
        VK_UP => Some(Key::ArrowUp),
        VK_RIGHT => Some(Key::ArrowRight),
        VK_DOWN => Some(Key::ArrowDown),
        _ => None,
    }
}

fn is_hosts(message: &MSG) -> bool {
    let is_press = match message.message {
        WM_KEYDOWN | WM_SYSKEYDOWN => true,
        WM_KEYUP | WM_SYSKEYUP => false,
        _ => return false,
    };
    let (mut editors, code) = (lock(&EDITORS), message.wParam as u8);
    let keyboard = editors.keyboard(message.hwnd as isize);
    keyboard.is_some_and(|Keyboard { focus, kept, .. }| {
        kept.is_hosts(code, is_press, focus.keeps(control_key(code)))
    })
}

/// # Safety
/// Only Windows may call this, as a `WH_GETMESSAGE` hook.
unsafe extern "system" fn hook(action: i32, removal: WPARAM, address: LPARAM) -> LRESULT {
    // SAFETY: with `HC_ACTION`, Windows passes in `address` a `MSG` that the hook may change until it returns.
    // `GetParent` checks its handle, and the next hook gets the arguments as they came.
    unsafe {
        if action == HC_ACTION as i32
            && removal == PM_REMOVE as usize
            && let Some(message) = (address as *mut MSG).as_mut().filter(|message| is_hosts(message))
        {
            message.hwnd = GetParent(message.hwnd);
        }
        CallNextHookEx(null_mut(), action, removal, address)
    }
}
