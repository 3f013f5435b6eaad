//! MPEG-4's nested descriptors, which name the codec in MP4 and in CAF.

use anyhow::{Context, Result, bail};

use super::aac::aac;
use super::decoder::Decoder;
use super::mp3::mp3;
use crate::read::bytes::field;
use crate::read::errors::DAMAGED;
use crate::read::unreadable::Unreadable;

/// Returns a decoder for the codec that these descriptors name.
pub(in crate::read) fn of_descriptors(bytes: &[u8]) -> Result<Box<dyn Decoder>> {
    /// The body of a descriptor that these bytes begin. Its size has seven bits to a byte.
    fn body(bytes: &[u8], tag: u8) -> Option<&[u8]> {
        let rest = bytes.strip_prefix(&[tag])?;
        let (size, rest) = rest.split_at(rest.iter().position(|&byte| byte < 0x80)? + 1);
        let size = size.iter().fold(0, |size, &byte| size << 7 | usize::from(byte & 0x7F));
        Some(&rest[..size.min(rest.len())])
    }
    let stream = body(bytes, 3).context(DAMAGED)?;
    let flags = field(stream, 2, 1)?;
    let mut offset = if flags & 0x80 == 0 { 3 } else { 5 };
    offset += if flags & 0x40 == 0 { 0 } else { 1 + field(stream, offset, 1)? as usize };
    offset += if flags & 0x20 == 0 { 0 } else { 2 };
    let decoder = stream.get(offset..).and_then(|rest| body(rest, 4)).context(DAMAGED)?;
    match field(decoder, 0, 1)? {
        0x40 | 0x66..=0x68 => aac(Some(decoder.get(13..).and_then(|rest| body(rest, 5)).context(DAMAGED)?)),
        0x69 | 0x6B => Ok(mp3()),
        0xA9..=0xAC => bail!(Unreadable::codec("DTS")),
        0xDD => bail!(Unreadable::codec("Vorbis in MP4")),
        other => bail!(Unreadable::codec(&format!("MPEG-4 type {other}"))),
    }
}
