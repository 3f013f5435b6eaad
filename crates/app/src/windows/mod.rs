//! What only Windows needs.

pub mod administrator;
pub mod console;

use std::ffi::OsStr;
use std::os::windows::ffi::OsStrExt;

/// A text as Windows takes it, with a null at the end.
fn wide(text: impl AsRef<OsStr>) -> Vec<u16> {
    text.as_ref().encode_wide().chain([0]).collect()
}
