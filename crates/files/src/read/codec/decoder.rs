//! The trait that every codec implements.

use anyhow::Result;

use crate::format::Format;

pub(in crate::read) trait Decoder {
    /// Fills an empty block with the samples of one packet, and returns their format.
    fn decode(&mut self, packet: &[u8], block: &mut Vec<f64>) -> Result<Format>;
}
