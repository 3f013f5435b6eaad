//! The window's icon, which the window library cannot set. Windows on macOS have none.

use egui_baseview::baseview::WindowContext;

/// Returns None if the icon cannot be set, which is not worth a message.
#[cfg(target_os = "linux")]
pub fn set(window: &WindowContext) -> Option<()> {
    use raw_window_handle::{HasWindowHandle, RawWindowHandle};
    use x11rb::protocol::xproto::{AtomEnum, ConnectionExt, PropMode};
    use x11rb::wrapper::ConnectionExt as _;

    let RawWindowHandle::Xlib(handle) = window.window_handle().ok()?.as_raw() else { return None };
    let icon = |side: u16| {
        let pixels = fretshift_editor::logo::icon(side).into_iter();
        [side.into(); 2].into_iter().chain(pixels.map(|[r, g, b, a]| u32::from_be_bytes([a, r, g, b])))
    };
    let (icons, (x, _)): (Vec<u32>, _) =
        ([32, 64].into_iter().flat_map(icon).collect(), x11rb::connect(None).ok()?);
    let property = x.intern_atom(false, b"_NET_WM_ICON").ok()?.reply().ok()?.atom;
    x.change_property32(PropMode::REPLACE, handle.window as u32, property, AtomEnum::CARDINAL, &icons)
        .ok()?
        .check()
        .ok()
}

#[cfg(windows)]
pub fn set(window: &WindowContext) -> Option<()> {
    use raw_window_handle::{HasWindowHandle, RawWindowHandle};
    use windows_sys::Win32::UI::WindowsAndMessaging::{
        CreateIcon, ICON_BIG, ICON_SMALL, PostMessageW, WM_SETICON,
    };

    let RawWindowHandle::Win32(handle) = window.window_handle().ok()?.as_raw() else { return None };
    for (kind, side) in [(ICON_SMALL, 32_u16), (ICON_BIG, 64)] {
        let colours: Vec<u8> =
            fretshift_editor::logo::icon(side).into_iter().flat_map(|[r, g, b, a]| [b, g, r, a]).collect();
        let mask = vec![0_u8; colours.len() / 32];
        // SAFETY: `mask` has one bit and `colours` 32 bits for each pixel, which is what `CreateIcon` reads. The handle
        // is that of the open window, and the icon is never destroyed, so it outlasts the message.
        unsafe {
            let icon = CreateIcon(
                std::ptr::null_mut(),
                side.into(),
                side.into(),
                1,
                32,
                mask.as_ptr(),
                colours.as_ptr(),
            );
            PostMessageW(handle.hwnd.get() as _, WM_SETICON, kind as usize, icon as isize);
        }
    }
    Some(())
}

#[cfg(target_os = "macos")]
pub fn set(_: &WindowContext) -> Option<()> {
    None
}
