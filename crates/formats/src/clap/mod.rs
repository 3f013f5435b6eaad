//! The CLAP's entry point, and the life of one plugin.
//!
//! Every function here is called by the host, and is sound as long as the host keeps the one rule that cannot be
//! checked: each pointer is null or leads to what CLAP says that it does, and no plugin is used once it is destroyed.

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
    // SAFETY: the id is null or a C string.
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
    // SAFETY: the id is null or a C string, and the host outlives its plugin.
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
        // SAFETY: `create` made both boxes, and the host does not use them again.
        let instance =
            unsafe { Box::from_raw(Box::from_raw(plugin.cast_mut()).plugin_data.cast::<Instance>()) };
        guarded((), || drop(instance));
    }
}

// SAFETY, for each call of `with` in this folder: the plugin is the host's own argument.

unsafe extern "C" fn init(plugin: *const clap_plugin) -> bool {
    unsafe { with(plugin, |instance| instance.host.find_extensions()) }.is_some()
}

unsafe extern "C" fn activate(plugin: *const clap_plugin, sample_rate: f64, _least: u32, _most: u32) -> bool {
    unsafe { with(plugin, |instance| instance.activate(sample_rate)) }.unwrap_or(false)
}

unsafe extern "C" fn deactivate(plugin: *const clap_plugin) {
    unsafe { with(plugin, Instance::deactivate) };
}

unsafe extern "C" fn start_processing(plugin: *const clap_plugin) -> bool {
    unsafe { with(plugin, |instance| instance.plugin.reset()) }.is_some()
}

extern "C" fn stop_processing(_: *const clap_plugin) {}

unsafe extern "C" fn reset(plugin: *const clap_plugin) {
    unsafe { start_processing(plugin) };
}

unsafe extern "C" fn on_main_thread(plugin: *const clap_plugin) {
    unsafe { with(plugin, Instance::on_main_thread) };
}

unsafe extern "C" fn on_timer(plugin: *const clap_plugin, _: clap_id) {
    unsafe { with(plugin, Instance::on_timer) };
}

unsafe extern "C" fn latency(plugin: *const clap_plugin) -> u32 {
    unsafe { with(plugin, Instance::latency) }.unwrap_or(0)
}

unsafe extern "C" fn tail(plugin: *const clap_plugin) -> u32 {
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
    // SAFETY: the id is null or a C string.
    extensions.into_iter().find(|(name, _)| unsafe { is_named(id, name) }).map_or(null(), |(_, table)| table)
}
