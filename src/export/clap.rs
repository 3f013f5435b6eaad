//! The CLAP's entry point.

use std::ffi::{CStr, c_char, c_void};
use std::ptr::{from_ref, null};
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};
use std::sync::{Arc, LazyLock, Mutex};

use clap_sys::events::{
    CLAP_CORE_EVENT_SPACE_ID, CLAP_EVENT_DONT_RECORD, CLAP_EVENT_PARAM_VALUE, clap_event_header,
    clap_event_param_value,
};
use clap_sys::ext::params::{CLAP_EXT_PARAMS, clap_param_info, clap_plugin_params};
use clap_sys::ext::state::{CLAP_EXT_STATE, clap_host_state, clap_plugin_state};
use clap_sys::ext::tail::{CLAP_EXT_TAIL, clap_plugin_tail};
use clap_sys::process::{CLAP_PROCESS_ERROR, clap_process, clap_process_status};
use clap_sys::stream::{clap_istream, clap_ostream};
use fretshift_dsp::Response;
use nice_plug::wrapper::clap::{
    CLAP_PLUGIN_FACTORY_ID, CLAP_VERSION, PluginDescriptor, Wrapper, clap_host, clap_plugin,
    clap_plugin_descriptor, clap_plugin_entry, clap_plugin_factory,
};

use super::Delay;
use crate::lock;
use crate::params::HostParams;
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
    /// What the host holds: the framework's functions and data, with some functions replaced.
    plugin: clap_plugin,
    /// The same with none replaced.
    original: clap_plugin,
    framework: Arc<Wrapper<Fretshift>>,
    host: Host,
    params: Arc<HostParams>,
    /// Each parameter's id, by its place.
    ids: Vec<u32>,
    /// Whether foot control has been edited since the host was last told that the session needs saving.
    is_unsaved: Arc<AtomicBool>,
    /// The response that it was activated with, while it is active. The audio thread never takes this lock.
    active: Mutex<Option<Response>>,
    tail: AtomicU32,
}

/// The host outlives the plugin, and only its thread-safe functions are called off the main thread.
#[derive(Clone, Copy)]
struct Host(*const clap_host);

unsafe impl Send for Host {}
unsafe impl Sync for Host {}

impl Host {
    unsafe fn extension<'a, T>(self, id: &CStr) -> Option<&'a T> {
        unsafe { (*self.0).get_extension?(self.0, id.as_ptr()).cast::<T>().as_ref() }
    }

    fn request_callback(self) {
        unsafe { (*self.0).request_callback.inspect(|request| request(self.0)) };
    }
}

impl Instance {
    unsafe fn of<'a>(plugin: *const clap_plugin) -> &'a Self {
        unsafe { &*plugin.cast() }
    }

    fn chosen_response(&self) -> Response {
        self.params.patch().response
    }

    unsafe fn original_extension(&self, id: *const c_char) -> *const c_void {
        self.original.get_extension.map_or(null(), |get| unsafe { get(&self.original, id) })
    }

    /// The event that tells the host of a parameter's value. The host has the MIDI that set it, and is not to record both.
    unsafe fn value_event(&self, place: usize, time: u32) -> Option<clap_event_param_value> {
        let (param_id, mut value) = (*self.ids.get(place)?, 0.0);
        unsafe { original_params(&self.original)?.get_value?(&self.original, param_id, &raw mut value) };
        let header = clap_event_header {
            size: size_of::<clap_event_param_value>() as u32,
            time,
            space_id: CLAP_CORE_EVENT_SPACE_ID,
            type_: CLAP_EVENT_PARAM_VALUE,
            flags: CLAP_EVENT_DONT_RECORD,
        };
        let cookie = std::ptr::null_mut();
        Some(clap_event_param_value {
            header,
            param_id,
            cookie,
            note_id: -1,
            port_index: -1,
            channel: -1,
            key: -1,
            value,
        })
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
    let (params, framework) = HostParams::shared_with(|| unsafe { Wrapper::new(host) });
    let (host, is_unsaved) = (Host(host), Arc::new(AtomicBool::new(false)));
    let flag = is_unsaved.clone();
    params.foot.on_edit(move || {
        flag.store(true, Relaxed);
        host.request_callback();
    });
    let original = *framework.clap_plugin.borrow();
    let plugin = clap_plugin {
        destroy: Some(destroy),
        activate: Some(activate),
        deactivate: Some(deactivate),
        process: Some(process),
        get_extension: Some(extension),
        on_main_thread: Some(on_main_thread),
        ..original
    };
    let (ids, active) = (unsafe { parameter_ids(&original) }.unwrap_or_default(), Mutex::new(None));
    let instance =
        Instance { plugin, original, framework, host, params, ids, is_unsaved, active, tail: 0.into() };
    Box::into_raw(Box::new(instance)).cast()
}

unsafe fn original_params<'a>(original: &clap_plugin) -> Option<&'a clap_plugin_params> {
    unsafe {
        original.get_extension?(original, CLAP_EXT_PARAMS.as_ptr()).cast::<clap_plugin_params>().as_ref()
    }
}

unsafe fn parameter_ids(original: &clap_plugin) -> Option<Vec<u32>> {
    let params = unsafe { original_params(original) }?;
    let id = |place: u32| unsafe {
        let mut info: clap_param_info = std::mem::zeroed();
        params.get_info?(original, place, &raw mut info).then_some(info.id)
    };
    (0..unsafe { params.count?(original) }).map(id).collect()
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

unsafe extern "C" fn process(plugin: *const clap_plugin, block: *const clap_process) -> clap_process_status {
    let (instance, Some(block)) = (unsafe { Instance::of(plugin) }, unsafe { block.as_ref() }) else {
        return CLAP_PROCESS_ERROR;
    };
    let status =
        instance.original.process.map_or(CLAP_PROCESS_ERROR, |process| unsafe { process(plugin, block) });
    instance.params.announce(|place| unsafe {
        // At the block's end, since events must be in order of time.
        if let Some(event) = instance.value_event(place, block.frames_count.saturating_sub(1))
            && let Some(push) = block.out_events.as_ref().and_then(|events| events.try_push)
        {
            push(block.out_events, &raw const event.header);
        }
    });
    status
}

unsafe extern "C" fn on_main_thread(plugin: *const clap_plugin) {
    let instance = unsafe { Instance::of(plugin) };
    instance.original.on_main_thread.inspect(|call| unsafe { call(plugin) });
    if instance.is_unsaved.swap(false, Relaxed) {
        let state = unsafe { instance.host.extension::<clap_host_state>(CLAP_EXT_STATE) };
        state.and_then(|state| state.mark_dirty).inspect(|mark| unsafe { mark(instance.host.0) });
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
