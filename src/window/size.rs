//! Keeping the host's frame as large as the window in it.
//!
//! A host asks for the size before there is a window, and only a window knows its monitor's scale.

use nice_plug::editor::dpi::{LogicalSize, NativeSize};
use nice_plug_egui::baseview::WindowSize;

use crate::editor::MAX_SIZE;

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
fn native(size: WindowSize) -> NativeSize<u32> {
    NativeSize::from_logical_or_physical(size.logical, size.physical)
}

/// The main monitor's scale, as the host sees it.
#[cfg(windows)]
fn likely_scale() -> f64 {
    // SAFETY: it takes no argument and cannot fail.
    f64::from(unsafe { windows_sys::Win32::UI::HiDpi::GetDpiForSystem() }) / 96.0
}

#[cfg(not(windows))]
fn likely_scale() -> f64 {
    1.0
}

/// A size in points that the host is to give its frame. The framework drops what is asked while a
/// window opens, and later passes on only changes. So the window changes by a point, and back.
#[derive(Clone, Copy)]
enum Request {
    Due([u32; 2]),
    Nudged([u32; 2]),
}

fn nudged([width, height]: [u32; 2]) -> [u32; 2] {
    [if width < MAX_SIZE[0] { width + 1 } else { width - 1 }, height]
}

pub struct Sizing {
    /// The open window's size.
    open: Option<WindowSize>,
    /// The last window's scale.
    scale: Option<f64>,
    /// What the host was told while there was no window.
    promised: Option<NativeSize<u32>>,
    request: Option<Request>,
}

impl Sizing {
    pub fn new() -> Self {
        Self { open: None, scale: None, promised: None, request: None }
    }

    /// The open window's size, or the likely one of a window that opens at these points.
    pub fn tell_host(&mut self, saved: [u32; 2]) -> NativeSize<u32> {
        self.open.map(native).unwrap_or_else(|| {
            let scale = self.scale.unwrap_or_else(likely_scale);
            *self.promised.insert(NativeSize::from_size(logical(saved).into(), scale))
        })
    }

    pub fn opened(&mut self, size: WindowSize, saved: [u32; 2]) {
        self.resized(size);
        if self.promised.take().is_some_and(|promised| promised != native(size)) {
            self.ask_host_for(saved);
        }
    }

    pub fn resized(&mut self, size: WindowSize) {
        (self.open, self.scale) = (Some(size), Some(size.scale_factor));
    }

    pub fn closed(&mut self) {
        (self.open, self.request) = (None, None);
    }

    pub fn ask_host_for(&mut self, points: [u32; 2]) {
        self.request = Some(Request::Due(points));
    }

    /// The size in points that the window is to take in this frame.
    pub fn next_resize(&mut self) -> Option<[u32; 2]> {
        let now = points(self.open?);
        let (size, request) = match self.request? {
            Request::Due(wanted) if now == wanted => (Some(nudged(wanted)), Some(Request::Nudged(wanted))),
            Request::Nudged(wanted) if now == wanted => (None, self.request),
            // The host has refused, and since then the player has resized the window.
            Request::Nudged(wanted) if now != nudged(wanted) => (None, None),
            Request::Due(wanted) | Request::Nudged(wanted) => (Some(wanted), None),
        };
        self.request = request;
        size
    }
}
