//! What the CLAP tells its host. A host may lack any of these calls, and is then not told.

use std::ffi::CStr;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicPtr, Ordering::Relaxed};

use clap_sys::ext::gui::{CLAP_EXT_GUI, clap_host_gui};
use clap_sys::ext::latency::{CLAP_EXT_LATENCY, clap_host_latency};
use clap_sys::ext::params::{CLAP_EXT_PARAMS, CLAP_PARAM_RESCAN_VALUES, clap_host_params};
use clap_sys::ext::state::{CLAP_EXT_STATE, clap_host_state};
use clap_sys::ext::tail::{CLAP_EXT_TAIL, clap_host_tail};
use clap_sys::ext::timer_support::{CLAP_EXT_TIMER_SUPPORT, clap_host_timer_support};
use clap_sys::host::clap_host;
use clap_sys::id::{CLAP_INVALID_ID, clap_id};

struct Extensions {
    gui: Option<clap_host_gui>,
    latency: Option<clap_host_latency>,
    params: Option<clap_host_params>,
    state: Option<clap_host_state>,
    tail: Option<clap_host_tail>,
    timer: Option<clap_host_timer_support>,
}

pub struct Host {
    /// Null once the plugin has been destroyed.
    pointer: AtomicPtr<clap_host>,
    /// The host's extensions are looked up once, since a look-up on the audio thread might take a lock.
    extensions: OnceLock<Extensions>,
}

/// Calls a function of one of the host's extensions, if it has it.
macro_rules! call {
    ($host:ident.$extension:ident.$function:ident($($argument:expr),*)) => {{
        let function = $host.extensions.get().and_then(|found| found.$extension?.$function);
        // SAFETY: the function comes from this host's own table. Each use of the macro passes it that host, plain
        // values and pointers to locals.
        function.zip($host.get()).map(|(function, host)| unsafe { function(host $(, $argument)*) })
    }};
}

impl Host {
    /// # Safety
    /// The pointer is null, or is to a host that lasts until [`Self::disconnect`].
    pub unsafe fn new(host: *const clap_host) -> Option<Self> {
        (!host.is_null()).then(|| Self { pointer: host.cast_mut().into(), extensions: OnceLock::new() })
    }

    /// Turns every later call to the host into one that does nothing.
    pub fn disconnect(&self) {
        self.pointer.store(std::ptr::null_mut(), Relaxed);
    }

    fn get(&self) -> Option<&clap_host> {
        // SAFETY: `new` was promised a host that lasts until `disconnect`, and CLAP keeps it until `destroy` returns.
        // The only caller outside a host's own call is the window, and `destroy` waits for its thread to end. That wait
        // is missed only if the host breaks CLAP by destroying an open editor from another thread, or the graphics
        // driver hangs.
        unsafe { self.pointer.load(Relaxed).as_ref() }
    }

    fn extension<T: Copy>(&self, id: &CStr) -> Option<T> {
        let host = self.get()?;
        // SAFETY: the function is this host's own, and `id` is a C string. It returns null or the table that CLAP
        // defines for `id`, and `find_extensions` pairs each id with that table's type.
        unsafe { host.get_extension?(host, id.as_ptr()).cast::<T>().as_ref().copied() }
    }

    /// Qtractor needs workarounds for latency and the main thread, each of which is explained where it is used.
    pub fn is_qtractor(&self) -> bool {
        let host = self.get().filter(|host| !host.name.is_null());
        // SAFETY: `name` has just been checked for null, and CLAP makes it a C string that lasts as long as the host.
        let name = host.map(|host| unsafe { CStr::from_ptr(host.name) });
        name.is_some_and(|name| name.to_string_lossy().to_lowercase().starts_with("qtractor"))
    }

    pub fn find_extensions(&self) {
        self.extensions.get_or_init(|| Extensions {
            gui: self.extension(CLAP_EXT_GUI),
            latency: self.extension(CLAP_EXT_LATENCY),
            params: self.extension(CLAP_EXT_PARAMS),
            state: self.extension(CLAP_EXT_STATE),
            tail: self.extension(CLAP_EXT_TAIL),
            timer: self.extension(CLAP_EXT_TIMER_SUPPORT),
        });
    }

    /// From any thread.
    pub fn request_callback(&self) {
        // SAFETY: the function is this host's own, and CLAP allows `request_callback` on any thread.
        self.get().and_then(|host| host.request_callback.map(|request| unsafe { request(host) }));
    }

    /// From any thread.
    pub fn request_restart(&self) {
        // SAFETY: the function is this host's own, and CLAP allows `request_restart` on any thread.
        self.get().and_then(|host| host.request_restart.map(|request| unsafe { request(host) }));
    }

    /// From any thread but the audio thread.
    pub fn request_flush(&self) {
        call!(self.params.request_flush());
    }

    /// From any thread.
    pub fn request_resize(&self, [width, height]: [u32; 2]) -> bool {
        call!(self.gui.request_resize(width, height)).unwrap_or(false)
    }

    /// From any thread.
    pub fn window_closed(&self) {
        call!(self.gui.closed(true));
    }

    /// From the main thread, during activation.
    pub fn latency_changed(&self) {
        call!(self.latency.changed());
    }

    /// From the main thread.
    pub fn mark_unsaved(&self) {
        call!(self.state.mark_dirty());
    }

    /// From the main thread.
    pub fn rescan_values(&self) {
        call!(self.params.rescan(CLAP_PARAM_RESCAN_VALUES));
    }

    /// From the main thread.
    pub fn start_timer(&self, period_ms: u32) -> Option<clap_id> {
        let mut id = CLAP_INVALID_ID;
        call!(self.timer.register_timer(period_ms, &raw mut id))?.then_some(id)
    }

    /// From the main thread.
    pub fn stop_timer(&self, id: clap_id) {
        call!(self.timer.unregister_timer(id));
    }

    /// From the audio thread.
    pub fn tail_changed(&self) {
        call!(self.tail.changed());
    }
}
