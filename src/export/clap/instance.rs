//! One CLAP plugin.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU8, AtomicU32};

use clap_sys::plugin::clap_plugin;

use super::host::Host;
use crate::plugin::notices::Notice;
use crate::plugin::{Plugin, panics};
use crate::window::Window;

pub struct Instance {
    /// First, so that it closes while the rest is still there.
    pub window: Window,
    pub plugin: Plugin,
    pub host: Arc<Host>,
    is_active: AtomicBool,
    /// The position of the Response that plays, or that a restart has been asked for.
    response: AtomicU8,
    /// The latency as of the last activation, and the tail that the host was last told of.
    latency: AtomicU32,
    pub tail: AtomicU32,
    has_read_latency: AtomicBool,
}

/// Answers a call of the host's. None if its plugin is null, or the work panics.
///
/// # Safety
/// The pointer is null, or is to a plugin that has been created and not destroyed.
pub unsafe fn with<T>(plugin: *const clap_plugin, work: impl FnOnce(&Instance) -> T) -> Option<T> {
    // SAFETY: such a plugin's data is its instance.
    let instance = unsafe { plugin.as_ref()?.plugin_data.cast::<Instance>().as_ref() }?;
    panics::catch(|| work(instance)).ok()
}

impl Instance {
    pub fn new(host: Host) -> Self {
        let (plugin, tap) = Plugin::new();
        Self {
            window: Window::new(plugin.session.clone(), tap),
            plugin,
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
        if !self.plugin.set_sample_rate(sample_rate) || !self.plugin.activate(&[response]) {
            return false;
        }
        self.response.store(response as u8, Relaxed);
        self.tail.store(self.plugin.tail(), Relaxed);
        let latency = self.plugin.latency(response);
        // A host that has read none has nothing to correct, and Qtractor answers this by deleting the automation.
        if self.latency.swap(latency, Relaxed) != latency && self.has_read_latency.load(Relaxed) {
            self.host.latency_changed();
        }
        self.is_active.store(true, Relaxed);
        true
    }

    pub fn latency(&self) -> u32 {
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
        if self.is_active.load(Relaxed) && self.response.swap(response, Relaxed) != response {
            self.host.request_restart();
        }
    }

    pub fn on_main_thread(&self) {
        self.window.on_main_thread();
        let notices = &self.plugin.session.notices;
        // CLAP has no list of programs.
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
        self.host.let_go();
    }
}
