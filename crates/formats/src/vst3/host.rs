//! What the VST3 tells its host, which VST3 allows only on the host's UI thread.
//!
//! There is no call that asks for that thread. So notices wait until the editor has drawn a frame, or until the host
//! sets a parameter, as it does to show one that the plugin has moved.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicUsize};
use std::sync::{Arc, Mutex};

use try_lock::TryLock;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;
use vst3::{ComPtr, ComRef};

use fretshift::Plugin;
use fretshift::notices::{Edit, Notice};
use fretshift::params::{host_id, to_lane};
use fretshift_patch::lock;

/// The id of the one list of programs.
pub const PROGRAM_LIST: ProgramListID = 1;
/// The names under which Ardour's code is shipped.
const ARDOURS: [&str; 3] = ["Ardour", "Mixbus", "LiveTrax"];

/// A number that no other running thread has. Asking the standard library for one may allocate.
fn thread_mark() -> usize {
    thread_local!(static MARK: u8 = const { 0 });
    MARK.with(|mark| std::ptr::from_ref(mark).addr())
}

pub struct Host {
    plugin: Arc<Plugin>,
    handler: Mutex<Option<ComPtr<IComponentHandler>>>,
    ui_thread: AtomicUsize,
    /// Held during [`Self::tell`], so that it does not run again inside itself when the host calls back.
    telling: TryLock<()>,
    told_latency: AtomicU32,
    is_ardour: AtomicBool,
    pub has_editor: AtomicBool,
}

impl Host {
    pub fn new(plugin: Arc<Plugin>) -> Self {
        Self {
            plugin,
            handler: Mutex::new(None),
            ui_thread: thread_mark().into(),
            telling: TryLock::new(()),
            told_latency: 0.into(),
            is_ardour: false.into(),
            has_editor: false.into(),
        }
    }

    /// Asks the host for its name, to learn whether it is Ardour.
    pub fn identify(&self, context: ComRef<FUnknown>) {
        let mut name = [0; 128];
        // SAFETY: the caller's `context` keeps the host alive, and `name` is the 128 units that VST3 has it fill.
        context.cast::<IHostApplication>().map(|host| unsafe { host.getName(&raw mut name) });
        let name = String::from_utf16_lossy(&name);
        self.is_ardour.store(ARDOURS.iter().any(|ardour| name.starts_with(ardour)), Relaxed);
    }

    /// Ardour needs workarounds for latency, programs and the window's frame, each of which is explained where it is
    /// used.
    pub fn is_ardour(&self) -> bool {
        self.is_ardour.load(Relaxed)
    }

    pub fn set_handler(&self, handler: Option<ComPtr<IComponentHandler>>) {
        // The old handler is dropped after the lock is released, since dropping it calls the host.
        let _old = std::mem::replace(&mut *lock(&self.handler), handler);
    }

    /// A host may make the plugin on one thread, and its editor on another.
    pub fn note_ui_thread(&self) {
        self.ui_thread.store(thread_mark(), Relaxed);
    }

    pub fn is_ui_thread(&self) -> bool {
        self.ui_thread.load(Relaxed) == thread_mark()
    }

    pub fn latency(&self) -> u32 {
        self.plugin.latency(self.plugin.response())
    }

    /// Records that the host knows the current latency, as it does once it has set the plugin up. Returns whether that
    /// differs from the one that it knew before.
    pub fn note_latency_known(&self) -> bool {
        let latency = self.latency();
        self.told_latency.swap(latency, Relaxed) != latency
    }

    pub fn has_new_latency(&self) -> bool {
        self.told_latency.load(Relaxed) != self.latency()
    }

    pub fn has_news(&self) -> bool {
        self.has_new_latency() || self.plugin.session.notices.are_waiting()
    }

    /// Tells the host all that is waiting. This is for the UI thread.
    pub fn tell(&self) {
        let (Some(_telling), handler) = (self.telling.try_lock(), lock(&self.handler).clone()) else {
            return;
        };
        let notices = &self.plugin.session.notices;
        let Some(handler) = handler else { return notices.take_edits(|_, _| ()) };
        // SAFETY: `handler` is a counted reference of this call's own, so it outlives the calls even if the host
        // replaces it meanwhile. They take only numbers.
        unsafe {
            notices.take_edits(|control, edit| {
                _ = match edit {
                    Edit::Begin => handler.beginEdit(host_id(control)),
                    Edit::Set(value) => handler.performEdit(host_id(control), to_lane(control, value)),
                    Edit::End => handler.endEdit(host_id(control)),
                }
            });
            if notices.take(Notice::Unsaved) {
                handler.cast::<IComponentHandler2>().map(|host| host.setDirty(1));
            }
            if notices.take(Notice::ProgramNames) && !self.is_ardour() {
                const ALL_PROGRAMS: int32 = -1;
                handler
                    .cast::<IUnitHandler>()
                    .map(|host| host.notifyProgramListChange(PROGRAM_LIST, ALL_PROGRAMS));
            }
            if notices.take(Notice::Values) {
                handler.restartComponent(RestartFlags_::kParamValuesChanged);
            }
            if self.note_latency_known() {
                handler.restartComponent(RestartFlags_::kLatencyChanged);
            }
        }
    }

    /// As [`Self::tell`], from inside a call by which the host sets state or a parameter. Ardour 7 may make such a
    /// call while it holds a lock that it would then wait for.
    pub fn tell_in_reply(&self) {
        if !self.is_ardour() {
            self.tell();
        }
    }

    /// With no editor open, Ardour gives a plugin no other thread than the audio thread. It expects a new latency to
    /// be announced from there, and takes no lock for it.
    pub fn tell_ardour_in_block(&self) {
        if self.is_ardour()
            && !self.has_editor.load(Relaxed)
            && self.has_new_latency()
            && let Ok(Some(handler)) = self.handler.try_lock().as_deref()
        {
            self.note_latency_known();
            // SAFETY: the lock's guard keeps the counted reference to `handler` for the call, which takes only flags.
            unsafe { handler.restartComponent(RestartFlags_::kLatencyChanged) };
        }
    }
}
