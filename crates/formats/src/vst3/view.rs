//! The VST3's editor, inside a frame of the host's.

use std::ffi::{CStr, c_void};
use std::ptr::null_mut;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicPtr};
use std::sync::{Arc, Mutex};

use egui::{Key, Modifiers};
use vst3::Steinberg::*;
use vst3::{Class, ComPtr, ComRef, ComWrapper};

use super::host::Host;
#[cfg(target_os = "linux")]
use super::run_loop::RunLoop;
use super::{answer, yes_or_no};
use crate::{describe, is_named};
use fretshift::panics::guarded;
use fretshift::window::{HostKey, Parent, Window, WindowHost};
use fretshift_patch::lock;

const PLATFORM: &CStr = if cfg!(target_os = "macos") {
    c"NSView"
} else if cfg!(windows) {
    c"HWND"
} else {
    c"X11EmbedWindowID"
};

/// The keys that a text field uses, by VST3's codes.
const KEYS: [(int16, HostKey); 13] = [
    (1, HostKey::Named(Key::Backspace)),
    (2, HostKey::Named(Key::Tab)),
    (4, HostKey::Named(Key::Enter)),
    (6, HostKey::Named(Key::Escape)),
    (7, HostKey::Character(' ')),
    (9, HostKey::Named(Key::End)),
    (10, HostKey::Named(Key::Home)),
    (11, HostKey::Named(Key::ArrowLeft)),
    (12, HostKey::Named(Key::ArrowUp)),
    (13, HostKey::Named(Key::ArrowRight)),
    (14, HostKey::Named(Key::ArrowDown)),
    (19, HostKey::Named(Key::Enter)),
    (22, HostKey::Named(Key::Delete)),
];

/// What the view needs in order to call the host and its frame. The window's thread shares it.
struct Link {
    host: Arc<Host>,
    frame: Mutex<Option<ComPtr<IPlugFrame>>>,
    /// The view that owns this, which `resizeView` takes as an argument. It is not counted, and is null once the view
    /// is dropped.
    view: AtomicPtr<IPlugView>,
    /// The size of the `resizeView` call in progress. When the host passes it back in `onSize`, the window ignores it.
    requested: Mutex<Option<[u32; 2]>>,
    /// A size that the window's thread wants, which the frame is asked for when the host next runs the UI thread's
    /// work.
    wanted: Mutex<Option<[u32; 2]>>,
    /// See [`Self::lower_ardours_minimum`].
    is_minimum_due: AtomicBool,
    is_posing_as_fixed: AtomicBool,
    #[cfg(target_os = "linux")]
    run_loop: Mutex<Option<RunLoop>>,
}

impl Link {
    /// Asks the host's run loop for a turn on the UI thread, and returns whether there is a run loop. Only Linux has
    /// one: elsewhere the window is on the UI thread already.
    fn wake(&self) -> bool {
        #[cfg(target_os = "linux")]
        return lock(&self.run_loop).as_ref().map(RunLoop::wake).is_some();
        #[cfg(not(target_os = "linux"))]
        false
    }

    /// Ardour lets a frame grow, but never shrink below the size that it opened at. It takes a new least size only
    /// from an editor that cannot be resized, so the editor poses as one for a single request.
    #[cfg(target_os = "linux")]
    fn lower_ardours_minimum(&self, window: &Window) {
        if self.is_minimum_due.swap(false, Relaxed) {
            self.is_posing_as_fixed.store(true, Relaxed);
            self.request_resize(window.nearest_size([0, 0]));
            self.is_posing_as_fixed.store(false, Relaxed);
            self.request_resize(window.size());
        }
    }
}

impl WindowHost for Link {
    /// A Linux host with no run loop is told from the window's thread, which is better than edits that are never
    /// recorded.
    fn after_frame(&self) {
        if self.host.has_news() && !self.wake() {
            self.host.tell();
        }
    }

    fn request_main_thread(&self) {
        self.wake();
    }

    fn request_resize_soon(&self, size: [u32; 2]) {
        *lock(&self.wanted) = Some(size);
        self.wake();
    }

    /// Hosts disagree on what they answer, so the request always counts as granted.
    fn request_resize(&self, size: [u32; 2]) -> bool {
        let (frame, view) = (lock(&self.frame).clone(), self.view.load(Relaxed));
        if let Some(frame) = frame.filter(|_| !view.is_null()) {
            *lock(&self.requested) = Some(size);
            // SAFETY: `frame` is a counted reference, and the rectangle is a temporary that lasts for the call. `view`
            // is not null, so the view has not been dropped. This runs on the UI thread, which is where VST3 has the
            // host release a view, so it is not being dropped meanwhile.
            unsafe { frame.resizeView(view, &mut rectangle(size)) };
            *lock(&self.requested) = None;
        }
        true
    }
}

fn rectangle([width, height]: [u32; 2]) -> ViewRect {
    ViewRect { left: 0, top: 0, right: width as int32, bottom: height as int32 }
}

fn size_of(area: &ViewRect) -> [u32; 2] {
    [area.right.saturating_sub(area.left), area.bottom.saturating_sub(area.top)]
        .map(|side| side.max(0) as u32)
}

/// A host may make several, but only one at a time has the window.
pub struct View {
    window: Arc<Window>,
    link: Arc<Link>,
    is_attached: AtomicBool,
}

impl Class for View {
    type Interfaces = (IPlugView, IPlugViewContentScaleSupport);
}

impl View {
    pub fn create(window: Arc<Window>, host: Arc<Host>) -> Option<ComPtr<IPlugView>> {
        let link = Arc::new(Link {
            host,
            frame: Mutex::new(None),
            view: AtomicPtr::default(),
            requested: Mutex::new(None),
            wanted: Mutex::new(None),
            is_minimum_due: false.into(),
            is_posing_as_fixed: false.into(),
            #[cfg(target_os = "linux")]
            run_loop: Mutex::new(None),
        });
        let view = ComWrapper::new(Self { window, link: link.clone(), is_attached: false.into() })
            .to_com_ptr::<IPlugView>()?;
        link.view.store(view.as_ptr(), Relaxed);
        Some(view)
    }

    /// Joins the run loop of the frame while the view is attached, and otherwise leaves it.
    fn follow_frame(&self) {
        #[cfg(target_os = "linux")]
        {
            let old = lock(&self.link.run_loop).take();
            drop(old);
            let (link, window) = (Arc::downgrade(&self.link), Arc::downgrade(&self.window));
            let work = move || {
                if let Some((link, window)) = link.upgrade().zip(window.upgrade()) {
                    link.lower_ardours_minimum(&window);
                    window.on_main_thread();
                    let wanted = lock(&link.wanted).take();
                    wanted.map(|size| link.request_resize(size));
                    link.host.tell();
                }
            };
            let frame = lock(&self.link.frame).clone().filter(|_| self.is_attached.load(Relaxed));
            let run_loop = frame.and_then(|frame| RunLoop::join(&frame, work));
            *lock(&self.link.run_loop) = run_loop;
        }
    }

    /// Runs `work`, which may change the window's scale, and then asks for a frame of the new size, since a VST3 host
    /// does not resize it unasked.
    fn rescaling(&self, work: impl FnOnce() -> bool) -> bool {
        guarded(false, || {
            let before = self.window.size();
            work() && (self.window.size() == before || self.link.request_resize(self.window.size()))
        })
    }

    fn detach(&self) -> bool {
        let was_attached = self.is_attached.swap(false, Relaxed);
        if was_attached {
            self.window.close();
            self.link.host.has_editor.store(false, Relaxed);
            self.follow_frame();
            self.link.host.tell();
        }
        was_attached
    }

    fn key(&self, letter: char16, code: int16, modifiers: int16, is_press: bool) -> tresult {
        let named = KEYS.iter().find(|(other, _)| *other == code).map(|(_, key)| *key);
        let key = named.or_else(|| char::from_u32(letter.into()).map(HostKey::Character));
        let [shift, alt, command] = [1, 2, 4].map(|bit| modifiers & bit != 0);
        let modifiers = Modifiers { shift, alt, command, ..Modifiers::NONE };
        yes_or_no(key.is_some_and(|key| self.window.offer_key(key, modifiers, is_press)))
    }
}

impl Drop for View {
    fn drop(&mut self) {
        self.link.view.store(null_mut(), Relaxed);
        guarded(false, || self.detach());
    }
}

impl IPlugViewTrait for View {
    unsafe fn isPlatformTypeSupported(&self, platform: FIDString) -> tresult {
        // SAFETY: VST3 passes `platform` as a C string, and `is_named` checks it for null.
        yes_or_no(unsafe { is_named(platform, PLATFORM) })
    }

    unsafe fn attached(&self, parent: *mut c_void, platform: FIDString) -> tresult {
        // SAFETY: `platform` is null or a C string. `parent` is used only if that names this system's kind of window,
        // and VST3 has the host keep the window until it calls `removed`.
        let (true, Some(parent)) = (unsafe { (is_named(platform, PLATFORM), Parent::new(parent)) }) else {
            return kInvalidArgument;
        };
        yes_or_no(self.rescaling(|| {
            if self.is_attached.swap(true, Relaxed) {
                return false;
            }
            self.link.host.note_ui_thread();
            // The run loop is joined first, since the window's own thread starts at once and may need it.
            self.follow_frame();
            if !self.window.open(Some(parent), self.link.clone()) {
                self.is_attached.store(false, Relaxed);
                self.follow_frame();
                return false;
            }
            self.link.host.has_editor.store(true, Relaxed);
            self.link.is_minimum_due.store(self.link.host.is_ardour(), Relaxed);
            self.link.wake();
            self.window.show()
        }))
    }

    unsafe fn removed(&self) -> tresult {
        yes_or_no(guarded(false, || self.detach()))
    }

    unsafe fn onWheel(&self, _: f32) -> tresult {
        kResultFalse
    }

    unsafe fn onKeyDown(&self, letter: char16, code: int16, modifiers: int16) -> tresult {
        self.key(letter, code, modifiers, true)
    }

    unsafe fn onKeyUp(&self, letter: char16, code: int16, modifiers: int16) -> tresult {
        self.key(letter, code, modifiers, false)
    }

    unsafe fn getSize(&self, area: *mut ViewRect) -> tresult {
        guarded(kInternalError, || {
            // SAFETY: `area` is the host's out-pointer to a rectangle of four integers.
            answer(unsafe { describe(area, |area| *area = rectangle(self.window.size())) })
        })
    }

    unsafe fn onSize(&self, area: *mut ViewRect) -> tresult {
        // SAFETY: `area` is null or the host's rectangle, which is read at once.
        let Some(size) = (unsafe { area.as_ref() }).map(size_of) else { return kInvalidArgument };
        let is_requested = *lock(&self.link.requested) == Some(size);
        let is_real = self.is_attached.load(Relaxed) && !size.contains(&0);
        yes_or_no(is_requested || (is_real && guarded(false, || self.window.resize(size))))
    }

    unsafe fn onFocus(&self, _: TBool) -> tresult {
        kResultFalse
    }

    unsafe fn setFrame(&self, frame: *mut IPlugFrame) -> tresult {
        // SAFETY: `frame` is null or an object that the host holds for this call. `to_com_ptr` counts a reference of
        // the view's own before it is kept.
        let frame = unsafe { ComRef::from_raw(frame) }.map(|frame| frame.to_com_ptr());
        let _old = std::mem::replace(&mut *lock(&self.link.frame), frame);
        guarded((), || self.follow_frame());
        kResultOk
    }

    unsafe fn canResize(&self) -> tresult {
        yes_or_no(!self.link.is_posing_as_fixed.load(Relaxed))
    }

    unsafe fn checkSizeConstraint(&self, area: *mut ViewRect) -> tresult {
        // SAFETY: `area` is null or the host's rectangle, which VST3 lets this call read and change.
        let Some(area) = (unsafe { area.as_mut() }) else { return kInvalidArgument };
        let nearest = rectangle(guarded(size_of(area), || self.window.nearest_size(size_of(area))));
        (area.right, area.bottom) =
            (area.left.saturating_add(nearest.right), area.top.saturating_add(nearest.bottom));
        kResultOk
    }
}

impl IPlugViewContentScaleSupportTrait for View {
    unsafe fn setContentScaleFactor(&self, scale: f32) -> tresult {
        yes_or_no(self.is_attached.load(Relaxed) && self.rescaling(|| self.window.set_scale(scale.into())))
    }
}
