//! What the window needs of a host: a window to sit in, a frame that follows its size, and its main thread.

use std::ffi::c_void;
use std::ptr::NonNull;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use egui_baseview::baseview::host::{Host, HostCallbacks, HostMainThreadCaller};
use egui_baseview::baseview::{HandlerError, WindowSize};
use raw_window_handle::{HandleError, HasWindowHandle, RawWindowHandle, WindowHandle};

use super::size::native_of;

pub trait WindowHost: Send + Sync {
    /// Called on the window's thread after each frame, to get any waiting notices and edits to the host.
    fn after_frame(&self);
    /// Called on the window's thread, to have the host call [`super::Window::on_main_thread`] soon.
    fn request_main_thread(&self);
    /// Called on the main thread, to ask for a frame of this size in the host's units. Returns whether the host agrees.
    fn request_resize(&self, size: [u32; 2]) -> bool;
    /// The same from the window's thread.
    fn request_resize_soon(&self, size: [u32; 2]);
    /// Called on the main thread when the window has closed without the host asking.
    fn closed(&self) {}
}

/// A host's window, of this system's kind.
#[derive(Clone, Copy)]
pub struct Parent(NonNull<c_void>);

impl Parent {
    /// # Safety
    /// The handle is null, or is an `NSView`, an `HWND` or an X11 window id, as this system has it, of a window that
    /// outlives the editor's.
    pub unsafe fn new(handle: *mut c_void) -> Option<Self> {
        NonNull::new(handle).map(Self)
    }
}

impl HasWindowHandle for Parent {
    fn window_handle(&self) -> Result<WindowHandle<'_>, HandleError> {
        let raw: RawWindowHandle = if cfg!(target_os = "macos") {
            raw_window_handle::AppKitWindowHandle::new(self.0).into()
        } else if cfg!(windows) {
            raw_window_handle::Win32WindowHandle::new(self.0.addr().cast_signed()).into()
        } else {
            raw_window_handle::XlibWindowHandle::new(self.0.addr().get() as _).into()
        };
        // SAFETY: the caller of `Parent::new` has promised that the handle is this system's kind, and that its window
        // outlives the editor's.
        Ok(unsafe { WindowHandle::borrow_raw(raw) })
    }
}

/// A [`WindowHost`] as the window library wants it.
#[derive(Clone)]
pub struct Callbacks {
    pub host: Arc<dyn WindowHost>,
    /// Whether calls are passed on. They are not while the host waits for the window to open or to take a scale.
    pub is_listening: Arc<AtomicBool>,
}

impl Callbacks {
    pub fn for_library(&self) -> Host {
        Host::new().with_callbacks(self.clone()).with_main_thread(self.clone())
    }
}

impl HostCallbacks for Callbacks {
    fn request_resize(&mut self, size: WindowSize) -> Result<(), HandlerError> {
        if !self.is_listening.load(Relaxed) || self.host.request_resize(native_of(size)) {
            return Ok(());
        }
        Err(HandlerError::from_boxed("the host keeps its frame's size".into()))
    }

    fn destroyed(&mut self) {
        if self.is_listening.load(Relaxed) {
            self.host.closed();
        }
    }
}

impl HostMainThreadCaller for Callbacks {
    fn call_main_thread(&mut self) {
        self.host.request_main_thread();
    }
}
