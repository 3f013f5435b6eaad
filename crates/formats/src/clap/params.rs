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

/// As [`with`], for a call about one parameter.
unsafe fn with_control(
    plugin: *const clap_plugin,
    id: clap_id,
    work: impl FnOnce(&Instance, &'static Control) -> Option<bool>,
) -> bool {
    let answer =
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
    unsafe { describe(info, fill) }
}

unsafe extern "C" fn value(plugin: *const clap_plugin, id: clap_id, number: *mut f64) -> bool {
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
    room: u32,
) -> bool {
    let write = |_: &Instance, control: &Control| {
        let shown = control.text(from_host(control, number)?);
        let mut buffer = vec![0; (room as usize).min(shown.len() + 1)];
        write_text(&shown, &mut buffer);
        // SAFETY: the host's buffer is not null, and has at least this much room.
        unsafe { text.copy_from(buffer.as_ptr(), buffer.len()) };
        Some(true)
    };
    !text.is_null() && room > 0 && unsafe { with_control(plugin, id, write) }
}

unsafe extern "C" fn text_to_value(
    plugin: *const clap_plugin,
    id: clap_id,
    text: *const c_char,
    number: *mut f64,
) -> bool {
    let read = |_: &Instance, control: &Control| {
        // SAFETY: the text is not null, so it is a C string.
        let value = control.parse(unsafe { CStr::from_ptr(text) }.to_str().ok()?.trim())?;
        Some(unsafe { describe(number, |number| *number = to_host(control, value)) })
    };
    !text.is_null() && unsafe { with_control(plugin, id, read) }
}
