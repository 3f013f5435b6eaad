//! The CLAP's editor, which is always inside a window of the host's.

use std::ffi::{CStr, c_char};
use std::sync::Arc;

use clap_sys::ext::gui::*;
use clap_sys::plugin::clap_plugin;

use super::host::Host;
use super::instance::{Instance, with};
use crate::{describe, is_named};
use fretshift::notices::Notices;
use fretshift::window::{Parent, Window, WindowHost};

const API: &CStr = if cfg!(target_os = "macos") {
    CLAP_WINDOW_API_COCOA
} else if cfg!(windows) {
    CLAP_WINDOW_API_WIN32
} else {
    CLAP_WINDOW_API_X11
};

pub static GUI: clap_plugin_gui = clap_plugin_gui {
    is_api_supported: Some(is_api_supported),
    get_preferred_api: Some(preferred_api),
    create: Some(create),
    destroy: Some(destroy),
    set_scale: Some(set_scale),
    get_size: Some(size),
    can_resize: Some(can_resize),
    get_resize_hints: Some(resize_hints),
    adjust_size: Some(adjust_size),
    set_size: Some(set_size),
    set_parent: Some(set_parent),
    set_transient: Some(set_transient),
    suggest_title: Some(suggest_title),
    show: Some(show),
    hide: Some(hide),
};

/// What the window needs of a host, as calls to a CLAP host.
struct ClapWindowHost {
    host: Arc<Host>,
    notices: Arc<Notices>,
}

impl ClapWindowHost {
    fn of(instance: &Instance) -> Self {
        Self { host: instance.host.clone(), notices: instance.plugin.session.notices.clone() }
    }
}

impl WindowHost for ClapWindowHost {
    fn after_frame(&self) {
        if self.notices.are_waiting() {
            self.host.request_flush();
            self.host.request_callback();
        }
    }

    fn request_main_thread(&self) {
        self.host.request_callback();
    }

    fn request_resize(&self, size: [u32; 2]) -> bool {
        self.host.request_resize(size)
    }

    fn request_resize_soon(&self, size: [u32; 2]) {
        self.host.request_resize(size);
    }

    fn closed(&self) {
        self.host.window_closed();
    }
}

/// As [`with`], for a call to the window. That may end an edit, which the host must then hear of.
///
/// # Safety
/// The same as for [`with`].
unsafe fn with_window(plugin: *const clap_plugin, work: impl FnOnce(&Window) -> bool) -> bool {
    let work = |instance: &Instance| {
        let is_done = work(&instance.window);
        ClapWindowHost::of(instance).after_frame();
        is_done
    };
    // SAFETY: the caller makes the promise about `plugin` that `with` needs.
    unsafe { with(plugin, work) }.unwrap_or(false)
}

unsafe extern "C" fn is_api_supported(_: *const clap_plugin, api: *const c_char, is_floating: bool) -> bool {
    // SAFETY: CLAP passes `api` as a C string, and `is_named` checks it for null.
    !is_floating && unsafe { is_named(api, API) }
}

unsafe extern "C" fn preferred_api(
    _: *const clap_plugin,
    api: *mut *const c_char,
    is_floating: *mut bool,
) -> bool {
    // SAFETY: `api` and `is_floating` are the host's out-pointers, to a pointer and a `bool`, for which zero is valid.
    // The name that the host is given is static.
    unsafe {
        describe(api, |api| *api = API.as_ptr()) && describe(is_floating, |is_floating| *is_floating = false)
    }
}

unsafe extern "C" fn create(plugin: *const clap_plugin, api: *const c_char, is_floating: bool) -> bool {
    let open = |instance: &Instance| {
        let is_open = instance.window.open(None, Arc::new(ClapWindowHost::of(instance)));
        if is_open {
            instance.set_timer(true);
        }
        is_open
    };
    // SAFETY: the host opens an editor only for a live `plugin`, and passes `api` as a C string.
    unsafe { is_api_supported(plugin, api, is_floating) && with(plugin, open) == Some(true) }
}

unsafe extern "C" fn destroy(plugin: *const clap_plugin) {
    let close = |instance: &Instance| {
        instance.window.close();
        instance.set_timer(false);
        ClapWindowHost::of(instance).after_frame();
    };
    // SAFETY: this destroys only the editor, which CLAP has the host do while `plugin` is still alive.
    unsafe { with(plugin, close) };
}

unsafe extern "C" fn set_scale(plugin: *const clap_plugin, scale: f64) -> bool {
    // SAFETY: only `plugin` is a pointer, and the host has not destroyed it.
    unsafe { with_window(plugin, |window| window.set_scale(scale)) }
}

/// Returns whether neither out-pointer was null.
///
/// # Safety
/// Each out-pointer is null or can be written.
unsafe fn write_size([width, height]: [u32; 2], width_out: *mut u32, height_out: *mut u32) -> bool {
    // SAFETY: the caller vouches for both pointers. They are written one after the other, so they may be the same.
    unsafe { describe(width_out, |out| *out = width) && describe(height_out, |out| *out = height) }
}

unsafe extern "C" fn size(plugin: *const clap_plugin, width: *mut u32, height: *mut u32) -> bool {
    // SAFETY: `plugin` is alive, and `width` and `height` are the host's out-pointers for this call.
    unsafe { with_window(plugin, |window| write_size(window.size(), width, height)) }
}

extern "C" fn can_resize(_: *const clap_plugin) -> bool {
    true
}

unsafe extern "C" fn resize_hints(_: *const clap_plugin, hints: *mut clap_gui_resize_hints) -> bool {
    // SAFETY: `hints` is the host's out-pointer to a structure of flags and numbers, for which all zeros is valid.
    unsafe {
        describe(hints, |hints| (hints.can_resize_horizontally, hints.can_resize_vertically) = (true, true))
    }
}

unsafe extern "C" fn adjust_size(plugin: *const clap_plugin, width: *mut u32, height: *mut u32) -> bool {
    // SAFETY: `width` and `height` are null or hold the size that the host proposes, which is copied out at once.
    let Some(wanted) = (unsafe { width.as_ref().copied().zip(height.as_ref().copied()) }) else {
        return false;
    };
    // SAFETY: `plugin` is alive, and CLAP has the answer written back through the same two pointers.
    unsafe { with_window(plugin, |window| write_size(window.nearest_size(wanted.into()), width, height)) }
}

unsafe extern "C" fn set_size(plugin: *const clap_plugin, width: u32, height: u32) -> bool {
    // SAFETY: the host resizes the editor of a `plugin` that it has not destroyed.
    unsafe { with_window(plugin, |window| window.resize([width, height])) }
}

unsafe extern "C" fn set_parent(plugin: *const clap_plugin, window: *const clap_window) -> bool {
    // SAFETY: `window` is null or the host's description, whose `api` is a C string. If that names this system's API,
    // the union holds this system's handle, which is as wide as `ptr`. The host keeps that window until it destroys the
    // editor.
    let parent = unsafe {
        window
            .as_ref()
            .filter(|window| is_named(window.api, API))
            .and_then(|window| Parent::new(window.specific.ptr))
    };
    let set = |instance: &Instance| {
        let before = instance.window.size();
        let is_set = parent.is_some_and(|parent| instance.window.set_parent(parent));
        // Only now does the window know its monitor's scale.
        if instance.window.size() != before {
            instance.host.request_resize(instance.window.size());
        }
        is_set
    };
    // SAFETY: the host keeps `plugin` alive while it embeds the editor.
    unsafe { with(plugin, set) }.unwrap_or(false)
}

extern "C" fn set_transient(_: *const clap_plugin, _: *const clap_window) -> bool {
    false
}

extern "C" fn suggest_title(_: *const clap_plugin, _: *const c_char) {}

unsafe extern "C" fn show(plugin: *const clap_plugin) -> bool {
    // SAFETY: the host shows the editor of a live `plugin`. The window itself checks that it is open.
    unsafe { with_window(plugin, Window::show) }
}

unsafe extern "C" fn hide(plugin: *const clap_plugin) -> bool {
    // SAFETY: as in `show`, the host vouches for `plugin`, and the window checks the rest.
    unsafe { with_window(plugin, Window::hide) }
}
