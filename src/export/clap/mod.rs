//! The CLAP's entry point.

mod host;

use std::ffi::{CStr, c_char, c_void};
use std::ptr::{from_ref, null};
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, LazyLock, Mutex, OnceLock};

use clap_sys::ext::params::{CLAP_EXT_PARAMS, clap_param_info, clap_plugin_params};
use clap_sys::ext::state::{CLAP_EXT_STATE, clap_plugin_state};
use clap_sys::ext::tail::{CLAP_EXT_TAIL, clap_plugin_tail};
use clap_sys::process::{CLAP_PROCESS_ERROR, clap_process, clap_process_status};
use clap_sys::stream::{clap_istream, clap_ostream};
use fretshift_dsp::Response;
use nice_plug::wrapper::clap::{
    CLAP_PLUGIN_FACTORY_ID, CLAP_VERSION, PluginDescriptor, Wrapper, clap_host, clap_plugin,
    clap_plugin_descriptor, clap_plugin_entry, clap_plugin_factory,
};

use crate::lock;
use crate::params::HostParams;
use crate::plugin::Fretshift;
use host::{Host, announce_value};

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
    /// The bits of the sample rate, and the tail that the host was last told of.
    sample_rate: AtomicU64,
    tail: AtomicU32,
    announce_tail: OnceLock<Box<dyn Fn() + Send + Sync>>,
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

    /// The id and the value of the parameter in this place.
    fn parameter(&self, place: usize) -> Option<(u32, f64)> {
        let (id, mut value) = (*self.ids.get(place)?, 0.0);
        unsafe { original_params(&self.original)?.get_value?(&self.original, id, &raw mut value) }
            .then_some((id, value))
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
    let (host, is_unsaved) = (unsafe { Host::new(host) }, Arc::new(AtomicBool::new(false)));
    let flag = is_unsaved.clone();
    params.foot.on_edit(move |_| {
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
    let instance = Instance {
        plugin,
        original,
        framework,
        host,
        params,
        ids,
        is_unsaved,
        active,
        sample_rate: 0.into(),
        tail: 0.into(),
        announce_tail: OnceLock::new(),
    };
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
    instance.sample_rate.store(sample_rate.to_bits(), Relaxed);
    instance.announce_tail.get_or_init(|| instance.host.tail_announcer());
    let tail = instance.params.tail(sample_rate);
    [&instance.tail, &instance.params.played_tail].iter().for_each(|known| known.store(tail, Relaxed));
    // Given a new latency any later, the framework asks for a second restart to announce it in.
    instance.framework.set_latency_samples(super::latency(sample_rate, response));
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
    instance
        .params
        .announce(|place| _ = instance.parameter(place).map(|(id, value)| announce_value(block, id, value)));
    let tail = instance.params.played_tail.load(Relaxed);
    if instance.tail.swap(tail, Relaxed) != tail {
        instance.announce_tail.get().inspect(|announce| announce());
    }
    status
}

unsafe extern "C" fn on_main_thread(plugin: *const clap_plugin) {
    let instance = unsafe { Instance::of(plugin) };
    instance.original.on_main_thread.inspect(|call| unsafe { call(plugin) });
    if instance.is_unsaved.swap(false, Relaxed) {
        instance.host.mark_unsaved();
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
    let instance = unsafe { Instance::of(plugin) };
    instance.params.tail(f64::from_bits(instance.sample_rate.load(Relaxed)))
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
