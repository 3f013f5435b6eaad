//! The CLAP's entry point, and the life of one plugin.
//!
//! # Safety
//!
//! Every `unsafe extern "C"` function in this folder is a callback that only the host calls. It may do so in any order
//! and on any thread, but must keep the parts of CLAP that cannot be checked:
//!
//! - `plugin` is null, or came from `create` and has not been passed to `destroy`.
//! - Every other pointer is null, or leads to what CLAP says that it does until the call returns.
//! - The `clap_host` lasts until `destroy` returns, and a parent window until the editor is destroyed.

mod gui;
mod host;
mod instance;
mod numbers;
mod params;
mod ports;
mod process;
mod state;

use std::ffi::{CStr, c_char, c_void};
use std::ptr::{from_ref, null};

use clap_sys::entry::clap_plugin_entry;
use clap_sys::ext::{
    self, latency::clap_plugin_latency, tail::clap_plugin_tail, timer_support::clap_plugin_timer_support,
};
use clap_sys::factory::plugin_factory::{CLAP_PLUGIN_FACTORY_ID, clap_plugin_factory};
use clap_sys::host::clap_host;
use clap_sys::id::clap_id;
use clap_sys::plugin::{clap_plugin, clap_plugin_descriptor};
use clap_sys::plugin_features::*;
use clap_sys::version::CLAP_VERSION;

use super::is_named;
use fretshift::panics::guarded;
use host::Host;
use instance::{Instance, with};

pub const ID: &CStr = c"org.fretshift.fretshift";

#[unsafe(no_mangle)]
pub static clap_entry: clap_plugin_entry = clap_plugin_entry {
    clap_version: CLAP_VERSION,
    init: Some(init_library),
    deinit: Some(deinit_library),
    get_factory: Some(factory),
};

static FACTORY: clap_plugin_factory = clap_plugin_factory {
    get_plugin_count: Some(plugin_count),
    get_plugin_descriptor: Some(descriptor),
    create_plugin: Some(create),
};

static DESCRIPTOR: clap_plugin_descriptor = clap_plugin_descriptor {
    clap_version: CLAP_VERSION,
    id: ID.as_ptr(),
    name: c"Fretshift".as_ptr(),
    vendor: c"Fretshift".as_ptr(),
    url: c"".as_ptr(),
    manual_url: c"".as_ptr(),
    support_url: c"".as_ptr(),
    version: concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast(),
    description: c"A polyphonic guitar pitch shifter for live playing".as_ptr(),
    features: [
        CLAP_PLUGIN_FEATURE_AUDIO_EFFECT.as_ptr(),
        CLAP_PLUGIN_FEATURE_PITCH_SHIFTER.as_ptr(),
        CLAP_PLUGIN_FEATURE_MONO.as_ptr(),
        CLAP_PLUGIN_FEATURE_STEREO.as_ptr(),
        null(),
    ]
    .as_ptr(),
};

static LATENCY: clap_plugin_latency = clap_plugin_latency { get: Some(latency) };
static TAIL: clap_plugin_tail = clap_plugin_tail { get: Some(tail) };
static TIMER: clap_plugin_timer_support = clap_plugin_timer_support { on_timer: Some(on_timer) };

extern "C" fn init_library(_path: *const c_char) -> bool {
    true
}

extern "C" fn deinit_library() {}

unsafe extern "C" fn factory(id: *const c_char) -> *const c_void {
    // SAFETY: CLAP passes a factory's `id` as a C string, and `is_named` checks it for null.
    if unsafe { is_named(id, CLAP_PLUGIN_FACTORY_ID) } { from_ref(&FACTORY).cast() } else { null() }
}

extern "C" fn plugin_count(_: *const clap_plugin_factory) -> u32 {
    1
}

extern "C" fn descriptor(_: *const clap_plugin_factory, index: u32) -> *const clap_plugin_descriptor {
    if index == 0 { &raw const DESCRIPTOR } else { null() }
}

unsafe extern "C" fn create(
    _: *const clap_plugin_factory,
    host: *const clap_host,
    id: *const c_char,
) -> *const clap_plugin {
    // SAFETY: CLAP passes `id` as a C string, and keeps `host` valid until `destroy` has returned. That drops the
    // instance, which disconnects from the host.
    let (true, Some(host)) = (unsafe { (is_named(id, ID), Host::new(host)) }) else { return null() };
    guarded(null(), || {
        let plugin = clap_plugin {
            desc: &raw const DESCRIPTOR,
            plugin_data: Box::into_raw(Box::new(Instance::new(host))).cast(),
            init: Some(init),
            destroy: Some(destroy),
            activate: Some(activate),
            deactivate: Some(deactivate),
            start_processing: Some(start_processing),
            stop_processing: Some(stop_processing),
            reset: Some(reset),
            process: Some(process::process),
            get_extension: Some(extension),
            on_main_thread: Some(on_main_thread),
        };
        Box::into_raw(Box::new(plugin)).cast_const()
    })
}

unsafe extern "C" fn destroy(plugin: *const clap_plugin) {
    if !plugin.is_null() {
        let instance =
            // SAFETY: `plugin` is not null, so it and its `plugin_data` are the two boxes that `create` leaked. CLAP
            // allows no call during or after this one, so they are freed once and nothing borrows them.
            unsafe { Box::from_raw(Box::from_raw(plugin.cast_mut()).plugin_data.cast::<Instance>()) };
        guarded((), || drop(instance));
    }
}

unsafe extern "C" fn init(plugin: *const clap_plugin) -> bool {
    // SAFETY: the host passes the `plugin` that `create` has just returned.
    unsafe { with(plugin, |instance| instance.host.find_extensions()) }.is_some()
}

unsafe extern "C" fn activate(plugin: *const clap_plugin, sample_rate: f64, _least: u32, _most: u32) -> bool {
    // SAFETY: a host activates only a `plugin` that it has created and not yet destroyed.
    unsafe { with(plugin, |instance| instance.activate(sample_rate)) }.unwrap_or(false)
}

unsafe extern "C" fn deactivate(plugin: *const clap_plugin) {
    // SAFETY: CLAP has the host deactivate `plugin` before it destroys it.
    unsafe { with(plugin, Instance::deactivate) };
}

unsafe extern "C" fn start_processing(plugin: *const clap_plugin) -> bool {
    // SAFETY: the host may not destroy `plugin` while its audio thread is in this call.
    unsafe { with(plugin, |instance| instance.plugin.reset()) }.is_some()
}

extern "C" fn stop_processing(_: *const clap_plugin) {}

unsafe extern "C" fn reset(plugin: *const clap_plugin) {
    // SAFETY: `plugin` is the host's own argument, of which `start_processing` asks no more than this callback does.
    unsafe { start_processing(plugin) };
}

unsafe extern "C" fn on_main_thread(plugin: *const clap_plugin) {
    // SAFETY: CLAP has the host drop a requested callback once it has destroyed `plugin`.
    unsafe { with(plugin, Instance::on_main_thread) };
}

unsafe extern "C" fn on_timer(plugin: *const clap_plugin, _: clap_id) {
    // SAFETY: the instance stops its timer when it is destroyed, so a timer fires only for a live `plugin`.
    unsafe { with(plugin, Instance::on_timer) };
}

unsafe extern "C" fn latency(plugin: *const clap_plugin) -> u32 {
    // SAFETY: the host asks for the latency of a `plugin` that it has not destroyed.
    unsafe { with(plugin, Instance::latency) }.unwrap_or(0)
}

unsafe extern "C" fn tail(plugin: *const clap_plugin) -> u32 {
    // SAFETY: on whichever thread the host asks for the tail, it keeps `plugin` alive for the call.
    unsafe { with(plugin, |instance| instance.plugin.tail()) }.unwrap_or(0)
}

unsafe extern "C" fn extension(_: *const clap_plugin, id: *const c_char) -> *const c_void {
    let gui = if fretshift::window::can_open() { from_ref(&gui::GUI).cast() } else { null() };
    let extensions: [(&CStr, *const c_void); 9] = [
        (ext::audio_ports::CLAP_EXT_AUDIO_PORTS, from_ref(&ports::AUDIO_PORTS).cast()),
        (ext::audio_ports_config::CLAP_EXT_AUDIO_PORTS_CONFIG, from_ref(&ports::CONFIGS).cast()),
        (ext::gui::CLAP_EXT_GUI, gui),
        (ext::latency::CLAP_EXT_LATENCY, from_ref(&LATENCY).cast()),
        (ext::note_ports::CLAP_EXT_NOTE_PORTS, from_ref(&ports::NOTE_PORTS).cast()),
        (ext::params::CLAP_EXT_PARAMS, from_ref(&params::PARAMS).cast()),
        (ext::state::CLAP_EXT_STATE, from_ref(&state::STATE).cast()),
        (ext::tail::CLAP_EXT_TAIL, from_ref(&TAIL).cast()),
        (ext::timer_support::CLAP_EXT_TIMER_SUPPORT, from_ref(&TIMER).cast()),
    ];
    // SAFETY: CLAP passes an extension's `id` as a C string, and `is_named` checks it for null.
    extensions.into_iter().find(|(name, _)| unsafe { is_named(id, name) }).map_or(null(), |(_, table)| table)
}
