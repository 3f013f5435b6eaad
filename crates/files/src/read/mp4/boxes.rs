//! The nested boxes of MP4 and QuickTime. Only those that are asked for are looked into.

use anyhow::{Context, Result};

use crate::read::DAMAGED;
use crate::read::source::{big_endian, field};

/// A box's name, its size with its header, and that header's size. A size of zero runs to the end.
pub(super) fn header(bytes: &[u8]) -> Option<([u8; 4], u64, u64)> {
    let name = *bytes.get(4..)?.first_chunk()?;
    match big_endian(&bytes[..4]) {
        0 => Some((name, u64::MAX, 8)),
        1 => Some((name, big_endian(bytes.get(8..16)?), 16)).filter(|&(_, size, _)| size >= 16),
        2..8 => None,
        size => Some((name, size, 8)),
    }
}

/// The names and bodies of the boxes in a body.
pub(super) fn all(mut bytes: &[u8]) -> impl Iterator<Item = ([u8; 4], &[u8])> {
    std::iter::from_fn(move || {
        let (name, size, header) = header(bytes)?;
        let whole;
        (whole, bytes) = bytes.split_at(size.min(bytes.len() as u64) as usize);
        Some((name, whole.get(header as usize..)?))
    })
}

pub(super) fn named<'a>(bytes: &'a [u8], name: &'a [u8; 4]) -> impl Iterator<Item = &'a [u8]> {
    all(bytes).filter(move |(there, _)| there == name).map(|(_, body)| body)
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
