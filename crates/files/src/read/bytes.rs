//! Numbers and patterns in slices of bytes.

use anyhow::{Context, Result};

use super::errors::DAMAGED;

/// The whole number that these bytes hold, with the most significant first.
pub(super) fn big_endian(bytes: &[u8]) -> u64 {
    bytes.iter().fold(0, |number, &byte| number << 8 | u64::from(byte))
}

pub(super) fn little_endian(bytes: &[u8]) -> u64 {
    bytes.iter().rev().fold(0, |number, &byte| number << 8 | u64::from(byte))
}

/// A big-endian number within a header.
pub(super) fn field(header: &[u8], offset: usize, size: usize) -> Result<u64> {
    header.get(offset..offset + size).map(big_endian).context(DAMAGED)
}

pub(super) fn find(bytes: &[u8], wanted: &[u8]) -> Option<usize> {
    bytes.windows(wanted.len()).position(|there| there == wanted)
}
