//! The window's size, in the editor's points and in the units that a host counts in.
//!
//! A host asks for the size before there is a window, and only a window knows its monitor's scale.

use egui_baseview::baseview::WindowSize;
use egui_baseview::baseview::dpi::{LogicalSize, NativeSize};

use fretshift_editor::{MAX_SIZE, MIN_SIZE};

pub fn logical([width, height]: [u32; 2]) -> LogicalSize<f32> {
    LogicalSize::new(width as f32, height as f32)
}

pub fn vector(size: [u32; 2]) -> egui::Vec2 {
    size.map(|side| side as f32).into()
}

pub fn points(size: WindowSize) -> [u32; 2] {
    [size.logical.width, size.logical.height].map(|side| side.round() as u32)
}

/// In pixels, or on macOS in points.
pub fn native(points: [u32; 2], scale: f64) -> [u32; 2] {
    let size = NativeSize::from_size(logical(points).into(), scale);
    [size.width, size.height]
}

pub fn native_of(size: WindowSize) -> [u32; 2] {
    let size = size.to_native_size();
    [size.width, size.height]
}

/// The nearest native size that the editor can have at this scale.
pub fn nearest(size: [u32; 2], scale: f64) -> [u32; 2] {
    let (least, most) = (native(MIN_SIZE, scale), native(MAX_SIZE, scale));
    [0, 1].map(|axis| size[axis].clamp(least[axis], most[axis]))
}

/// The main monitor's scale, as the host sees it.
#[cfg(windows)]
pub fn likely_scale() -> f64 {
    // SAFETY: `GetDpiForSystem` takes no argument, and Windows allows it on any thread.
    f64::from(unsafe { windows_sys::Win32::UI::HiDpi::GetDpiForSystem() }) / 96.0
}

#[cfg(not(windows))]
pub fn likely_scale() -> f64 {
    1.0
}
