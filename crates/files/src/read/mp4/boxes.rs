//! The nested boxes of MP4 and QuickTime. Only those that are asked for are looked into.

use anyhow::{Context, Result};

use crate::read::bytes::{big_endian, field};
use crate::read::errors::DAMAGED;

#[derive(Clone, Copy)]
pub(super) struct BoxHeader {
    pub name: [u8; 4],
    /// The bytes in the box, with its header. It is `u64::MAX` for a box that runs to the end.
    pub size: u64,
    pub header_bytes: u64,
}

pub(super) fn header(bytes: &[u8]) -> Option<BoxHeader> {
    let name = *bytes.get(4..)?.first_chunk()?;
    let (size, header_bytes) = match big_endian(&bytes[..4]) {
        0 => (u64::MAX, 8),
        1 => (big_endian(bytes.get(8..16)?), 16),
        size => (size, 8),
    };
    (size >= header_bytes).then_some(BoxHeader { name, size, header_bytes })
}

pub(super) struct NamedBox<'a> {
    pub name: [u8; 4],
    pub body: &'a [u8],
}

/// The boxes that lie directly within another's body.
pub(super) fn all(mut bytes: &[u8]) -> impl Iterator<Item = NamedBox<'_>> {
    std::iter::from_fn(move || {
        let BoxHeader { name, size, header_bytes } = header(bytes)?;
        let whole;
        (whole, bytes) = bytes.split_at(size.min(bytes.len() as u64) as usize);
        Some(NamedBox { name, body: whole.get(header_bytes as usize..)? })
    })
}

pub(super) fn named<'a>(bytes: &'a [u8], name: &'a [u8; 4]) -> impl Iterator<Item = &'a [u8]> {
    all(bytes).filter(move |there| there.name == *name).map(|there| there.body)
}

/// The first box down a path of names.
pub(super) fn at<'a>(bytes: &'a [u8], path: &[&'a [u8; 4]]) -> Result<&'a [u8]> {
    path.iter().try_fold(bytes, |bytes, name| named(bytes, name).next()).context(DAMAGED)
}

/// Boxes of a name at any depth, whatever lies between them.
pub(super) fn search<'a>(bytes: &'a [u8], name: &'a [u8; 4]) -> impl Iterator<Item = &'a [u8]> {
    let starts = bytes.windows(8).enumerate().filter(move |(_, header)| header.ends_with(name));
    starts.filter_map(|(start, header)| bytes[start..].get(8..big_endian(&header[..4]) as usize))
}

/// The rows of a table that follows a version and a count.
pub(super) fn rows(table: &[u8], size: usize) -> Result<impl Iterator<Item = &[u8]>> {
    let count = field(table, 4, 4)? as usize;
    Ok(table[8..].chunks_exact(size).take(count))
}

/// The size of a time in a box, by the box's version.
pub(super) fn time_bytes(body: &[u8]) -> usize {
    if body.first() == Some(&1) { 8 } else { 4 }
}
