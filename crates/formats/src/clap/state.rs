//! The CLAP's saved state: its length in eight bytes, and then the JSON.

use clap_sys::ext::state::clap_plugin_state;
use clap_sys::plugin::clap_plugin;
use clap_sys::stream::{clap_istream, clap_ostream};

use super::instance::{Instance, with};
use crate::{read_stream, write_stream};
use fretshift::LARGEST_STATE_BYTES;

pub static STATE: clap_plugin_state = clap_plugin_state { save: Some(save), load: Some(load) };

unsafe extern "C" fn save(plugin: *const clap_plugin, stream: *const clap_ostream) -> bool {
    // SAFETY: `stream` is null or the host's output stream, which lasts for this call.
    let Some(write) = unsafe { stream.as_ref() }.and_then(|stream| stream.write) else { return false };
    let save = |instance: &Instance| {
        let json = instance.plugin.session.save();
        // SAFETY: `write` is that stream's own function, and reads at most `bytes.len()` bytes of `bytes`.
        let write = |bytes: &[u8]| unsafe { write(stream, bytes.as_ptr().cast(), bytes.len() as u64) };
        write_stream(&[&(json.len() as u64).to_le_bytes(), &json[..]].concat(), write)
    };
    // SAFETY: the host keeps `plugin` alive while it saves its state.
    unsafe { with(plugin, save) }.unwrap_or(false)
}

unsafe extern "C" fn load(plugin: *const clap_plugin, stream: *const clap_istream) -> bool {
    // SAFETY: `stream` is null or the host's input stream, which lasts for this call.
    let Some(read) = unsafe { stream.as_ref() }.and_then(|stream| stream.read) else { return false };
    // SAFETY: `read` is that stream's own function, and writes at most `buffer.len()` bytes into `buffer`.
    let read = |buffer: &mut [u8]| unsafe { read(stream, buffer.as_mut_ptr().cast(), buffer.len() as u64) };
    let load = |instance: &Instance| {
        let length = read_stream(8, read).try_into().map_or(u64::MAX, u64::from_le_bytes);
        let is_loaded = length <= LARGEST_STATE_BYTES as u64
            && instance.plugin.session.load(&read_stream(length as usize, read));
        if is_loaded {
            instance.host.rescan_values();
            instance.follow_response();
        }
        is_loaded
    };
    // SAFETY: the host keeps `plugin` alive while it loads state into it.
    unsafe { with(plugin, load) }.unwrap_or(false)
}
