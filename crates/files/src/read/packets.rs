//! The coded packets of a track, as a container hands them to a decoder.

use anyhow::Result;

use super::byte_stream::ByteStream;
use super::findings::Findings;

pub(super) struct Packet {
    pub bytes: Vec<u8>,
    /// The time at the packet's end that is not music.
    pub padding_ns: u64,
}

/// What a container supplies to have its track read by a `Track`.
pub(super) trait Packets {
    /// Returns the next packet, or `None` at the end.
    fn next(&mut self, input: &mut ByteStream, findings: &mut Findings) -> Result<Option<Packet>>;
}

/// Where some bytes lie in the file.
#[derive(Clone, Copy)]
pub(super) struct ByteSpan {
    pub offset: u64,
    pub size: u64,
}

/// Packets that an index lists, as in MP4 and CAF.
pub(super) struct IndexedPackets {
    spans: std::vec::IntoIter<ByteSpan>,
}

impl IndexedPackets {
    pub fn new(spans: Vec<ByteSpan>) -> Self {
        Self { spans: spans.into_iter() }
    }
}

impl Packets for IndexedPackets {
    fn next(&mut self, input: &mut ByteStream, findings: &mut Findings) -> Result<Option<Packet>> {
        /// Only damage makes a packet larger.
        const LARGEST_BYTES: u64 = 16 << 20;
        let Some(ByteSpan { offset, size }) = self.spans.next() else { return Ok(None) };
        input.seek(offset);
        let bytes = input.take(size.min(LARGEST_BYTES) as usize)?.to_vec();
        let is_whole = bytes.len() as u64 == size;
        findings.is_cut_off |= !is_whole;
        Ok(is_whole.then_some(Packet { bytes, padding_ns: 0 }))
    }
}
