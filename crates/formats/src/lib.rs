//! The library's entry points: the CLAP and the VST3, each a translation of a host's calls for [`fretshift::Plugin`].
//!
//! No framework stands between them and the host. That is what lets every block be checked before anything reads
//! it, every panic be caught before it reaches the host, and every call to the host come from the right thread.

mod clap;
#[cfg(test)]
mod tests;
mod vst3;

use std::ffi::{CStr, c_char};

pub use self::clap::clap_entry;
pub use self::vst3::GetPluginFactory;

/// Whether a host's C string is this name.
///
/// # Safety
/// The pointer is null, or leads to a C string.
unsafe fn is_named(text: *const c_char, name: &CStr) -> bool {
    // SAFETY: `text` has just been checked for null, so by the caller's promise it is a C string.
    !text.is_null() && unsafe { CStr::from_ptr(text) } == name
}

/// Fills a host's buffer with as many whole characters as fit before the closing zero.
fn write_text(text: &str, buffer: &mut [c_char]) {
    let length = text.floor_char_boundary(buffer.len().saturating_sub(1));
    buffer.fill(0);
    buffer.iter_mut().zip(&text.as_bytes()[..length]).for_each(|(unit, &byte)| *unit = byte as c_char);
}

/// Answers through a host's out-pointer: zeroes what it points to, and has `fill` set the fields. Returns false, and
/// does nothing, if the pointer is null.
///
/// # Safety
/// The pointer is null, or leads to an aligned `T` that can be written and that nothing else uses during the call. All
/// zeros is a valid `T`, as it is for every plain C structure.
unsafe fn describe<T>(out: *mut T, fill: impl FnOnce(&mut T)) -> bool {
    if !out.is_null() {
        // SAFETY: `out` is not null, so the caller vouches that it can be written. The host may have left it
        // uninitialised, so it is zeroed, which is a valid `T`, before the reference is made.
        fill(unsafe {
            out.write_bytes(0, 1);
            &mut *out
        });
    }
    !out.is_null()
}

/// Reads a stream until it ends or has given this many bytes. `read` returns how many it has put in the buffer.
fn read_stream(most: usize, mut read: impl FnMut(&mut [u8]) -> i64) -> Vec<u8> {
    let (mut bytes, mut buffer) = (Vec::new(), [0; 4096]);
    while bytes.len() < most {
        let wanted = buffer.len().min(most - bytes.len());
        let count @ 1.. = read(&mut buffer[..wanted]) else { break };
        bytes.extend(&buffer[..wanted.min(count as usize)]);
    }
    bytes
}

/// Returns whether the stream has taken every byte. `write` returns how many it has taken.
fn write_stream(mut bytes: &[u8], mut write: impl FnMut(&[u8]) -> i64) -> bool {
    while !bytes.is_empty() {
        let count @ 1.. = write(bytes) else { return false };
        bytes = bytes.get(count as usize..).unwrap_or_default();
    }
    true
}
