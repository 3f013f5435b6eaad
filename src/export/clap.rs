//! The CLAP's entry point.

use std::ffi::{CStr, c_char, c_void};
use std::ptr::{from_ref, null};
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
use std::sync::{Arc, LazyLock, Mutex};

use clap_sys::ext::state::{CLAP_EXT_STATE, clap_plugin_state};
use clap_sys::ext::tail::{CLAP_EXT_TAIL, clap_plugin_tail};
use clap_sys::stream::{clap_istream, clap_ostream};
use fretshift_dsp::Response;
use nice_plug::wrapper::clap::{
    CLAP_PLUGIN_FACTORY_ID, CLAP_VERSION, PluginDescriptor, Wrapper, clap_host, clap_plugin,
    clap_plugin_descriptor, clap_plugin_entry, clap_plugin_factory,
};

use super::Delay;
use crate::lock;
use crate::plugin::Fretshift;

#[unsafe(no_mangle)]
pub static clap_entry: clap_plugin_entry = clap_plugin_entry {
    clap_version: CLAP_VERSION,
    init: Some(init),
    deinit: Some(deinit),
    get_factory: Some(factory),
};

static FACTORY: clap_plugin_factory = clap_plugin_factory {
    get_plugin_count: Some(plugin_count),
    get_plugin_descriptor: Some(descriptor),
    create_plugin: Some(create),
};
static DESCRIPTOR: LazyLock<PluginDescriptor> = LazyLock::new(PluginDescriptor::for_plugin::<Fretshift>);
static STATE: clap_plugin_state = clap_plugin_state { save: Some(save_state), load: Some(load_state) };
static TAIL: clap_plugin_tail = clap_plugin_tail { get: Some(tail) };

// SAFETY, for this file: CLAP has the host pass valid C strings, and only plugins that `create` has made
// and `destroy` has not ended.

unsafe fn is(id: *const c_char, name: &CStr) -> bool {
    !id.is_null() && unsafe { CStr::from_ptr(id) } == name
}

extern "C" fn init(_path: *const c_char) -> bool {
    nice_plug::wrapper::setup_logger::<Fretshift>();
    true
}

extern "C" fn deinit() {}

unsafe extern "C" fn factory(id: *const c_char) -> *const c_void {
    if unsafe { is(id, CLAP_PLUGIN_FACTORY_ID) } { from_ref(&FACTORY).cast() } else { null() }
}

extern "C" fn plugin_count(_: *const clap_plugin_factory) -> u32 {
    1
}

extern "C" fn descriptor(_: *const clap_plugin_factory, index: u32) -> *const clap_plugin_descriptor {
    if index == 0 { DESCRIPTOR.clap_plugin_descriptor() } else { null() }
}

#[repr(C)]
struct Instance {
    /// What the host holds: the framework's functions and data, with four functions replaced.
    plugin: clap_plugin,
    /// The same with none replaced.
    original: clap_plugin,
    framework: Arc<Wrapper<Fretshift>>,
    /// The response that it was activated with, while it is active. The audio thread never takes this lock.
    active: Mutex<Option<Response>>,
    tail: AtomicU32,
}

impl Instance {
    unsafe fn of<'a>(plugin: *const clap_plugin) -> &'a Self {
        unsafe { &*plugin.cast() }
    }

    fn chosen_response(&self) -> Response {
        crate::state::response(&self.framework.get_state_object())
    }

    unsafe fn original_extension(&self, id: *const c_char) -> *const c_void {
        self.original.get_extension.map_or(null(), |get| unsafe { get(&self.original, id) })
    }

    fn original_state(&self) -> Option<&clap_plugin_state> {
        unsafe { self.original_extension(CLAP_EXT_STATE.as_ptr()).cast::<clap_plugin_state>().as_ref() }
    }
}

unsafe extern "C" fn create(
    _: *const clap_plugin_factory,
    host: *const clap_host,
    id: *const c_char,
) -> *const clap_plugin {
    if host.is_null() || !unsafe { is(id, DESCRIPTOR.clap_id()) } {
        return null();
    }
    let framework = unsafe { Wrapper::new(host) };
    let original = *framework.clap_plugin.borrow();
    let plugin = clap_plugin {
        destroy: Some(destroy),
        activate: Some(activate),
        deactivate: Some(deactivate),
        get_extension: Some(extension),
        ..original
    };
    let instance = Instance { plugin, original, framework, active: Mutex::new(None), tail: 0.into() };
    Box::into_raw(Box::new(instance)).cast()
}

unsafe extern "C" fn destroy(plugin: *const clap_plugin) {
    drop(unsafe { Box::from_raw(plugin.cast::<Instance>().cast_mut()) });
}

unsafe extern "C" fn activate(plugin: *const clap_plugin, sample_rate: f64, least: u32, most: u32) -> bool {
    let instance = unsafe { Instance::of(plugin) };
    let response = instance.chosen_response();
    let delay = Delay::of(sample_rate, response);
    instance.tail.store(delay.tail, Relaxed);
    // Given a new latency any later, the framework asks for a second restart to announce it in.
    instance.framework.set_latency_samples(delay.latency);
    let is_active = instance
        .original
        .activate
        .is_some_and(|activate| unsafe { activate(plugin, sample_rate, least, most) });
    *lock(&instance.active) = is_active.then_some(response);
    is_active
}

unsafe extern "C" fn deactivate(plugin: *const clap_plugin) {
    let instance = unsafe { Instance::of(plugin) };
    *lock(&instance.active) = None;
    if let Some(deactivate) = instance.original.deactivate {
        unsafe { deactivate(plugin) };
    }
}

unsafe extern "C" fn extension(plugin: *const clap_plugin, id: *const c_char) -> *const c_void {
    if unsafe { is(id, CLAP_EXT_STATE) } {
        from_ref(&STATE).cast()
    } else if unsafe { is(id, CLAP_EXT_TAIL) } {
        from_ref(&TAIL).cast()
    } else {
        unsafe { Instance::of(plugin).original_extension(id) }
    }
}

unsafe extern "C" fn tail(plugin: *const clap_plugin) -> u32 {
    unsafe { Instance::of(plugin) }.tail.load(Relaxed)
}

unsafe extern "C" fn save_state(plugin: *const clap_plugin, stream: *const clap_ostream) -> bool {
    let save = unsafe { Instance::of(plugin) }.original_state().and_then(|state| state.save);
    save.is_some_and(|save| unsafe { save(plugin, stream) })
}

unsafe extern "C" fn load_state(plugin: *const clap_plugin, stream: *const clap_istream) -> bool {
    let instance = unsafe { Instance::of(plugin) };
    let load = instance.original_state().and_then(|state| state.load);
    let is_loaded = load.is_some_and(|load| unsafe { load(plugin, stream) });
    let active = *lock(&instance.active);
    if active.is_some_and(|response| response != instance.chosen_response()) {
        instance.framework.request_restart();
    }
    is_loaded
}
