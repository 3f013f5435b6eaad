//! One CLAP plugin.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU8, AtomicU32};
use std::sync::{Arc, Mutex};

use clap_sys::id::clap_id;
use clap_sys::plugin::clap_plugin;
use fretshift_dsp::{Choice, Response};

use super::host::Host;
use fretshift::notices::Notice;
use fretshift::window::Window;
use fretshift::{Plugin, panics};
use fretshift_patch::lock;

const TIMER_MS: u32 = 100;

pub struct Instance {
    /// Declared first, so that the window is dropped while the other fields are still there.
    pub window: Window,
    pub plugin: Plugin,
    pub host: Arc<Host>,
    is_active: AtomicBool,
    /// The Response that plays, or that a restart has been asked for, as its index in the list.
    response: AtomicU8,
    /// The latency as of the last activation, and the tail that the host was last told of.
    latency: AtomicU32,
    pub tail: AtomicU32,
    has_read_latency: AtomicBool,
    /// Qtractor may hang when it is asked for a restart, and deletes the plugin's automation when it makes one or is
    /// told of a latency. So there Response changes with no restart. It reads the latency whenever it starts to play.
    is_qtractor: bool,
    timer: Mutex<Option<clap_id>>,
}

/// Runs `work` on the instance behind a host's `plugin`. Returns None if that is null, or the work panics.
///
/// # Safety
/// The pointer is null, or is to a plugin that has been created and not destroyed.
pub unsafe fn with<T>(plugin: *const clap_plugin, work: impl FnOnce(&Instance) -> T) -> Option<T> {
    // SAFETY: by the caller's promise a `plugin` that is not null came from `create`, which put a boxed `Instance` in
    // its `plugin_data`. Only shared references to it are made, so calls may overlap.
    let instance = unsafe { plugin.as_ref()?.plugin_data.cast::<Instance>().as_ref() }?;
    panics::catch(|| work(instance)).ok()
}

impl Instance {
    pub fn new(host: Host) -> Self {
        let (plugin, tap) = Plugin::new();
        Self {
            window: Window::new(plugin.session.clone(), tap),
            plugin,
            is_qtractor: host.is_qtractor(),
            timer: Mutex::new(None),
            host: Arc::new(host),
            is_active: false.into(),
            response: 0.into(),
            latency: 0.into(),
            tail: 0.into(),
            has_read_latency: false.into(),
        }
    }

    /// CLAP allows a new latency only through a restart, so one Response plays until the next.
    pub fn activate(&self, sample_rate: f64) -> bool {
        let response = self.plugin.response();
        let responses = if self.is_qtractor { Response::ALL } else { &[response] };
        if !self.plugin.set_sample_rate(sample_rate) || !self.plugin.activate(responses) {
            return false;
        }
        self.response.store(response as u8, Relaxed);
        self.tail.store(self.plugin.tail(), Relaxed);
        let latency = self.plugin.latency(response);
        // A host that has never read the latency need not be told that it has changed.
        if self.latency.swap(latency, Relaxed) != latency && self.has_read_latency.load(Relaxed) {
            self.host.latency_changed();
        }
        self.is_active.store(true, Relaxed);
        true
    }

    pub fn latency(&self) -> u32 {
        if self.is_qtractor {
            return self.plugin.latency(self.plugin.response());
        }
        self.has_read_latency.store(true, Relaxed);
        self.latency.load(Relaxed)
    }

    pub fn choose_channels(&self, index: usize) -> bool {
        self.plugin.choose_channels(index)
            && (!self.is_active.load(Relaxed) || self.activate(self.plugin.sample_rate()))
    }

    pub fn deactivate(&self) {
        self.is_active.store(false, Relaxed);
    }

    /// Asks for a restart if another Response has been chosen. It may be called from any thread.
    pub fn follow_response(&self) {
        let response = self.plugin.response() as u8;
        if self.is_active.load(Relaxed)
            && !self.is_qtractor
            && self.response.swap(response, Relaxed) != response
        {
            self.host.request_restart();
        }
    }

    /// Qtractor never calls back on its main thread, and takes no edit while it is stopped. So while the editor is
    /// open a timer tells it that the session needs saving.
    pub fn set_timer(&self, is_editor_open: bool) {
        let old = lock(&self.timer).take();
        if let Some(old) = old {
            self.host.stop_timer(old);
            self.on_timer();
        }
        let new = (self.is_qtractor && is_editor_open).then(|| self.host.start_timer(TIMER_MS)).flatten();
        *lock(&self.timer) = new;
    }

    pub fn on_timer(&self) {
        if self.plugin.session.notices.take_edited() {
            self.plugin.session.notices.raise(Notice::Unsaved);
        }
        self.on_main_thread();
    }

    pub fn on_main_thread(&self) {
        self.window.on_main_thread();
        let notices = &self.plugin.session.notices;
        // CLAP has no list of programs, so this notice is only cleared.
        notices.take(Notice::ProgramNames);
        if notices.take(Notice::Unsaved) {
            self.host.mark_unsaved();
        }
        if notices.take(Notice::Values) {
            self.host.rescan_values();
        }
    }
}

impl Drop for Instance {
    fn drop(&mut self) {
        lock(&self.timer).take().inspect(|&timer| self.host.stop_timer(timer));
        self.host.disconnect();
    }
}
