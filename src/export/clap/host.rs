//! What the CLAP tells its host, beyond what the framework does.

use std::ffi::CStr;

use clap_sys::events::{
    CLAP_CORE_EVENT_SPACE_ID, CLAP_EVENT_DONT_RECORD, CLAP_EVENT_PARAM_VALUE, clap_event_header,
    clap_event_param_value,
};
use clap_sys::ext::state::{CLAP_EXT_STATE, clap_host_state};
use clap_sys::ext::tail::{CLAP_EXT_TAIL, clap_host_tail};
use clap_sys::host::clap_host;
use clap_sys::process::clap_process;

// SAFETY, for this file: the host outlives the plugin, and each function is called on the thread that CLAP names for it.

#[derive(Clone, Copy)]
pub struct Host(*const clap_host);

unsafe impl Send for Host {}
unsafe impl Sync for Host {}

impl Host {
    pub unsafe fn new(host: *const clap_host) -> Self {
        Self(host)
    }

    fn extension<T: Copy>(self, id: &CStr) -> Option<T> {
        unsafe { (*self.0).get_extension?(self.0, id.as_ptr()).cast::<T>().as_ref().copied() }
    }

    /// From any thread.
    pub fn request_callback(self) {
        unsafe { (*self.0).request_callback.inspect(|request| request(self.0)) };
    }

    /// From the main thread.
    pub fn mark_unsaved(self) {
        let state = self.extension::<clap_host_state>(CLAP_EXT_STATE);
        state.and_then(|state| state.mark_dirty).inspect(|mark| unsafe { mark(self.0) });
    }

    /// Gives what announces a new tail from the audio thread. Looking for it there might take a lock.
    pub fn tail_announcer(self) -> Box<dyn Fn() + Send + Sync> {
        let changed = self.extension::<clap_host_tail>(CLAP_EXT_TAIL).and_then(|tail| tail.changed);
        Box::new(move || _ = changed.inspect(|changed| unsafe { changed(self.pointer()) }))
    }

    fn pointer(self) -> *const clap_host {
        self.0
    }
}

/// Sends a value that MIDI has set. The host has that MIDI, and is not to record both.
pub fn announce_value(block: &clap_process, param_id: u32, value: f64) {
    let header = clap_event_header {
        size: size_of::<clap_event_param_value>() as u32,
        // Events must be in order of time, and the framework's have gone before.
        time: block.frames_count.saturating_sub(1),
        space_id: CLAP_CORE_EVENT_SPACE_ID,
        type_: CLAP_EVENT_PARAM_VALUE,
        flags: CLAP_EVENT_DONT_RECORD,
    };
    let cookie = std::ptr::null_mut();
    let event = clap_event_param_value {
        header,
        param_id,
        cookie,
        note_id: -1,
        port_index: -1,
        channel: -1,
        key: -1,
        value,
    };
    if let Some(push) = unsafe { block.out_events.as_ref() }.and_then(|events| events.try_push) {
        unsafe { push(block.out_events, (&raw const event).cast()) };
    }
}
