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

struct Link {
    host: Arc<Host>,
    notices: Arc<Notices>,
}

impl Link {
    fn of(instance: &Instance) -> Self {
        Self { host: instance.host.clone(), notices: instance.plugin.session.notices.clone() }
    }
}

impl WindowHost for Link {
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

// SAFETY, for each call of `describe` and `is_named` here: the pointer is the host's own argument, and is to plain
// data or a C string.

/// As [`with`], for a call to the window. That may end an edit, which the host must then hear of.
unsafe fn with_window(plugin: *const clap_plugin, work: impl FnOnce(&Window) -> bool) -> bool {
    let work = |instance: &Instance| {
        let is_done = work(&instance.window);
        Link::of(instance).after_frame();
        is_done
    };
    unsafe { with(plugin, work) }.unwrap_or(false)
}

unsafe extern "C" fn is_api_supported(_: *const clap_plugin, api: *const c_char, is_floating: bool) -> bool {
    !is_floating && unsafe { is_named(api, API) }
}

unsafe extern "C" fn preferred_api(
    _: *const clap_plugin,
    api: *mut *const c_char,
    is_floating: *mut bool,
) -> bool {
    unsafe {
        describe(api, |api| *api = API.as_ptr()) && describe(is_floating, |is_floating| *is_floating = false)
    }
}

unsafe extern "C" fn create(plugin: *const clap_plugin, api: *const c_char, is_floating: bool) -> bool {
    let open = |instance: &Instance| {
        let is_open = instance.window.open(None, Arc::new(Link::of(instance)));
        if is_open {
            instance.set_timer(true);
        }
        is_open
    };
    unsafe { is_api_supported(plugin, api, is_floating) && with(plugin, open) == Some(true) }
}

unsafe extern "C" fn destroy(plugin: *const clap_plugin) {
    let close = |instance: &Instance| {
        instance.window.close();
        instance.set_timer(false);
        Link::of(instance).after_frame();
    };
    unsafe { with(plugin, close) };
}

unsafe extern "C" fn set_scale(plugin: *const clap_plugin, scale: f64) -> bool {
    unsafe { with_window(plugin, |window| window.set_scale(scale)) }
}

unsafe fn give_size([width, height]: [u32; 2], places: [*mut u32; 2]) -> bool {
    unsafe { describe(places[0], |place| *place = width) && describe(places[1], |place| *place = height) }
}

unsafe extern "C" fn size(plugin: *const clap_plugin, width: *mut u32, height: *mut u32) -> bool {
    unsafe { with_window(plugin, |window| give_size(window.size(), [width, height])) }
}

extern "C" fn can_resize(_: *const clap_plugin) -> bool {
    true
}

unsafe extern "C" fn resize_hints(_: *const clap_plugin, hints: *mut clap_gui_resize_hints) -> bool {
    unsafe {
        describe(hints, |hints| (hints.can_resize_horizontally, hints.can_resize_vertically) = (true, true))
    }
}

unsafe extern "C" fn adjust_size(plugin: *const clap_plugin, width: *mut u32, height: *mut u32) -> bool {
    // SAFETY: each pointer is null or to a number.
    let Some(wanted) = (unsafe { width.as_ref().copied().zip(height.as_ref().copied()) }) else {
        return false;
    };
    unsafe { with_window(plugin, |window| give_size(window.nearest_size(wanted.into()), [width, height])) }
}

unsafe extern "C" fn set_size(plugin: *const clap_plugin, width: u32, height: u32) -> bool {
    unsafe { with_window(plugin, |window| window.resize([width, height])) }
}

unsafe extern "C" fn set_parent(plugin: *const clap_plugin, window: *const clap_window) -> bool {
    // SAFETY: the pointer is null or to the host's window, which outlives the editor. Each kind of handle is a word.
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
    unsafe { with(plugin, set) }.unwrap_or(false)
}

extern "C" fn set_transient(_: *const clap_plugin, _: *const clap_window) -> bool {
    false
}

extern "C" fn suggest_title(_: *const clap_plugin, _: *const c_char) {}

unsafe extern "C" fn show(plugin: *const clap_plugin) -> bool {
    unsafe { with_window(plugin, Window::show) }
}

unsafe extern "C" fn hide(plugin: *const clap_plugin) -> bool {
    unsafe { with_window(plugin, Window::hide) }
}
