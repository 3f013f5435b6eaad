//! The controls as the CLAP's parameters.

use std::ffi::{CStr, c_char};

use clap_sys::ext::params::*;
use clap_sys::id::clap_id;
use clap_sys::plugin::clap_plugin;

use super::instance::{Instance, with};
use super::numbers::{from_host, maximum, to_host};
use crate::{describe, write_text};
use fretshift::params::{host_id, is_automatable, steps};
use fretshift_patch::control::{CONTROLS, Control};

pub static PARAMS: clap_plugin_params = clap_plugin_params {
    count: Some(count),
    get_info: Some(info),
    get_value: Some(value),
    value_to_text: Some(value_to_text),
    text_to_value: Some(text_to_value),
    flush: Some(super::process::flush),
};

/// As [`with`], for a call about one parameter. Returns false if no control has this id.
///
/// # Safety
/// The same as for [`with`].
unsafe fn with_control(
    plugin: *const clap_plugin,
    id: clap_id,
    work: impl FnOnce(&Instance, &'static Control) -> Option<bool>,
) -> bool {
    let answer =
        // SAFETY: the caller makes the promise about `plugin` that `with` needs.
        unsafe { with(plugin, |instance| work(instance, instance.plugin.session.params.control(id)?)) };
    answer == Some(Some(true))
}

extern "C" fn count(_: *const clap_plugin) -> u32 {
    CONTROLS.len() as u32
}

unsafe extern "C" fn info(_: *const clap_plugin, index: u32, info: *mut clap_param_info) -> bool {
    let Some(control) = CONTROLS.get(index as usize) else { return false };
    let flags = [
        (is_automatable(control), CLAP_PARAM_IS_AUTOMATABLE | CLAP_PARAM_IS_MODULATABLE),
        (control.id == "bypass", CLAP_PARAM_IS_BYPASS),
        (steps(control).is_some(), CLAP_PARAM_IS_STEPPED),
    ];
    let fill = |info: &mut clap_param_info| {
        write_text(control.name, &mut info.name);
        (info.id, info.flags) =
            (host_id(control), flags.iter().filter(|(is_so, _)| *is_so).map(|(_, flag)| flag).sum());
        (info.max_value, info.default_value) = (maximum(control), to_host(control, control.default()));
    };
    // SAFETY: `info` is the host's out-pointer. The structure is numbers, text and a cookie that may be null, so all
    // zeros is valid.
    unsafe { describe(info, fill) }
}

unsafe extern "C" fn value(plugin: *const clap_plugin, id: clap_id, number: *mut f64) -> bool {
    // SAFETY: the host has not destroyed `plugin`, and `number` is its out-pointer for the value.
    unsafe {
        with_control(plugin, id, |instance, control| {
            Some(describe(number, |number| {
                *number = to_host(control, instance.plugin.session.params.get(control))
            }))
        })
    }
}

unsafe extern "C" fn value_to_text(
    plugin: *const clap_plugin,
    id: clap_id,
    number: f64,
    text: *mut c_char,
    capacity: u32,
) -> bool {
    let write = |_: &Instance, control: &Control| {
        let shown = control.text(from_host(control, number)?);
        let mut buffer = vec![0; (capacity as usize).min(shown.len() + 1)];
        write_text(&shown, &mut buffer);
        // SAFETY: this runs only once `text` is known not to be null. The host vouches for `capacity` bytes there, and
        // `buffer` is no longer than that.
        unsafe { text.copy_from(buffer.as_ptr(), buffer.len()) };
        Some(true)
    };
    // SAFETY: the host keeps `plugin` alive while it asks for a value's text.
    !text.is_null() && capacity > 0 && unsafe { with_control(plugin, id, write) }
}

unsafe extern "C" fn text_to_value(
    plugin: *const clap_plugin,
    id: clap_id,
    text: *const c_char,
    number: *mut f64,
) -> bool {
    let read = |_: &Instance, control: &Control| {
        // SAFETY: this runs only once `text` is known not to be null, and CLAP passes it as a C string.
        let value = control.parse(unsafe { CStr::from_ptr(text) }.to_str().ok()?.trim())?;
        // SAFETY: `number` is the host's out-pointer for the parsed value.
        Some(unsafe { describe(number, |number| *number = to_host(control, value)) })
    };
    // SAFETY: the host keeps `plugin` alive while it has a text parsed.
    !text.is_null() && unsafe { with_control(plugin, id, read) }
}
