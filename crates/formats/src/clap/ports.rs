//! The CLAP's audio ports, its choices of channels, and its port for notes and MIDI.

use std::ffi::c_char;

use clap_sys::ext::audio_ports::*;
use clap_sys::ext::audio_ports_config::{clap_audio_ports_config, clap_plugin_audio_ports_config};
use clap_sys::ext::note_ports::*;
use clap_sys::id::{CLAP_INVALID_ID, clap_id};
use clap_sys::plugin::clap_plugin;

use super::instance::with;
use crate::{describe, write_text};
use fretshift::CHANNELS;

pub static AUDIO_PORTS: clap_plugin_audio_ports =
    clap_plugin_audio_ports { count: Some(audio_port_count), get: Some(audio_port) };
pub static CONFIGS: clap_plugin_audio_ports_config =
    clap_plugin_audio_ports_config { count: Some(config_count), get: Some(config), select: Some(select) };
pub static NOTE_PORTS: clap_plugin_note_ports =
    clap_plugin_note_ports { count: Some(note_port_count), get: Some(note_port) };

fn port_type(channels: u32) -> *const c_char {
    if channels == 1 { CLAP_PORT_MONO } else { CLAP_PORT_STEREO }.as_ptr()
}

extern "C" fn audio_port_count(_: *const clap_plugin, _is_input: bool) -> u32 {
    1
}

unsafe extern "C" fn audio_port(
    plugin: *const clap_plugin,
    index: u32,
    is_input: bool,
    info: *mut clap_audio_port_info,
) -> bool {
    // SAFETY: the host asks for the ports of a `plugin` that it has not destroyed.
    let (0, Some(channels)) = (index, unsafe { with(plugin, |instance| instance.plugin.channels()) }) else {
        return false;
    };
    let (name, count) = if is_input { ("Input", channels.inputs) } else { ("Output", channels.outputs) };
    let fill = |info: &mut clap_audio_port_info| {
        write_text(name, &mut info.name);
        (info.id, info.flags) = ((!is_input).into(), CLAP_AUDIO_PORT_IS_MAIN);
        (info.channel_count, info.port_type) = (count, port_type(count));
        info.in_place_pair =
            if channels.inputs == channels.outputs { is_input.into() } else { CLAP_INVALID_ID };
    };
    // SAFETY: `info` is the host's out-pointer, and all zeros is a valid port. The `port_type` that it keeps is static.
    unsafe { describe(info, fill) }
}

extern "C" fn config_count(_: *const clap_plugin) -> u32 {
    CHANNELS.len() as u32
}

unsafe extern "C" fn config(_: *const clap_plugin, index: u32, config: *mut clap_audio_ports_config) -> bool {
    let Some(channels) = CHANNELS.get(index as usize) else { return false };
    let fill = |config: &mut clap_audio_ports_config| {
        write_text(channels.name, &mut config.name);
        (config.id, config.input_port_count, config.output_port_count) = (index, 1, 1);
        (config.has_main_input, config.has_main_output) = (true, true);
        (config.main_input_channel_count, config.main_input_port_type) =
            (channels.inputs, port_type(channels.inputs));
        (config.main_output_channel_count, config.main_output_port_type) =
            (channels.outputs, port_type(channels.outputs));
    };
    // SAFETY: `config` is the host's out-pointer, and all zeros is valid for its numbers, flags and pointers.
    unsafe { describe(config, fill) }
}

/// CLAP forbids this while the plugin is active. A host that does it anyway gets what it asked for.
unsafe extern "C" fn select(plugin: *const clap_plugin, id: clap_id) -> bool {
    // SAFETY: `plugin` is alive. If it is active too, the player's lock keeps the new activation apart from any block.
    unsafe { with(plugin, |instance| instance.choose_channels(id as usize)) }.unwrap_or(false)
}

extern "C" fn note_port_count(_: *const clap_plugin, is_input: bool) -> u32 {
    is_input.into()
}

unsafe extern "C" fn note_port(
    _: *const clap_plugin,
    index: u32,
    is_input: bool,
    info: *mut clap_note_port_info,
) -> bool {
    let fill = |info: &mut clap_note_port_info| {
        write_text("Note Input", &mut info.name);
        info.supported_dialects = CLAP_NOTE_DIALECT_CLAP | CLAP_NOTE_DIALECT_MIDI;
        info.preferred_dialect = CLAP_NOTE_DIALECT_CLAP;
    };
    // SAFETY: `info` is the host's out-pointer to a structure that holds only numbers and text.
    index == 0 && is_input && unsafe { describe(info, fill) }
}
