//! The chunks that WAV, AIFF and CAF are made of. One of a wrong size does not hide those after it.

use anyhow::Result;

use super::byte_stream::ByteStream;
use super::bytes::{big_endian, little_endian};
use super::findings::Findings;
use super::signature::{SIGNATURE_BYTES, by_signature};

pub(super) type Id = [u8; 4];

/// No larger chunk is held in memory.
const LARGEST_BYTES: usize = 16 << 20;

#[derive(Clone, Copy)]
pub(super) struct ChunkHeader {
    pub id: Id,
    /// The size of the chunk's body, in bytes.
    pub size: u64,
}

/// Where a file's audio lies.
#[derive(Clone, Copy)]
pub(super) struct AudioExtent {
    pub offset: u64,
    /// It is `None` if the writer left the size unset, so that the audio runs to the end of the file.
    pub bytes: Option<u64>,
}

/// How a format lays its chunks out.
#[derive(Clone, Copy)]
pub(super) struct Chunks {
    pub is_big_endian: bool,
    /// The size of an id. Only its first four bytes tell chunks apart.
    pub id_bytes: usize,
    pub size_bytes: usize,
    /// Whether a size includes the id and itself.
    pub counts_header: bool,
    /// Chunks are padded to a multiple of this.
    pub alignment: u64,
}

impl Chunks {
    pub const RIFF: Self =
        Self { is_big_endian: false, id_bytes: 4, size_bytes: 4, counts_header: false, alignment: 2 };
    pub const IFF: Self = Self { is_big_endian: true, ..Self::RIFF };

    pub fn number(self, bytes: &[u8]) -> u64 {
        if self.is_big_endian { big_endian(bytes) } else { little_endian(bytes) }
    }

    pub fn header_bytes(self) -> usize {
        self.id_bytes + self.size_bytes
    }

    /// Parses the header of the chunk that these bytes begin.
    pub fn parse(self, bytes: &[u8]) -> Option<ChunkHeader> {
        let size = self.number(bytes.get(self.id_bytes..self.header_bytes())?);
        let own = if self.counts_header { self.header_bytes() as u64 } else { 0 };
        Some(ChunkHeader { id: *bytes.first_chunk()?, size: size.saturating_sub(own) })
    }

    /// Reads the next header, unless the file ends or a joined file begins.
    pub fn next(self, input: &mut ByteStream) -> Result<Option<ChunkHeader>> {
        let head = input.peek(self.header_bytes().max(SIGNATURE_BYTES))?;
        let header = self.parse(head).filter(|_| by_signature(head).is_none());
        if header.is_some() {
            input.skip(self.header_bytes() as u64)?;
        }
        Ok(header)
    }

    /// Passes over a chunk's body, and returns it if it is whole. If no chunk follows the body, its size is taken
    /// to be wrong, and the input moves to the first of the `wanted` chunks instead.
    pub fn pass(
        self,
        input: &mut ByteStream,
        ChunkHeader { id, size }: ChunkHeader,
        wanted: &[&Id],
        findings: &mut Findings,
    ) -> Result<Option<Vec<u8>>> {
        const SEARCH_BYTES: usize = 1 << 20;
        let (held_bytes, padding) = (size.min(LARGEST_BYTES as u64) as usize, self.padding(size));
        let is_large = size > held_bytes as u64;
        let bytes_left = input.remaining().unwrap_or(LARGEST_BYTES as u64);
        let bytes = input.peek(held_bytes + padding + self.header_bytes() + 3)?;
        let mut body = bytes.get(..held_bytes).filter(|_| !is_large).map(<[u8]>::to_vec);
        let is_followed = |at: usize| {
            let next = bytes.get(at..).unwrap_or_default();
            let hides_wanted =
                next.windows(4).take(self.header_bytes()).any(|id| wanted.iter().any(|wanted| id == *wanted));
            self.parse(next).is_some_and(|ChunkHeader { id, size }| {
                wanted.contains(&&id) || is_id(&id) && size <= bytes_left && !hides_wanted
            })
        };
        let is_size_right = match is_large {
            true => size <= bytes_left,
            false => is_followed(held_bytes) || is_followed(held_bytes + padding),
        };
        if !is_size_right && !wanted.is_empty() {
            let bytes = input.peek(held_bytes + SEARCH_BYTES)?;
            // The same word in a tag is followed by more text, and not by a size.
            let is_header = |at: &usize| {
                self.parse(&bytes[*at..]).is_some_and(|ChunkHeader { size, .. }| {
                    (size <= bytes_left || !is_id(&bytes[at + 4..])) && (size > 0 || *at >= held_bytes)
                })
            };
            let nearest = |id: &&Id| {
                (0..bytes.len())
                    .filter(|&at| bytes[at..].starts_with(*id))
                    .filter(is_header)
                    .min_by_key(|at| at.abs_diff(held_bytes))
            };
            if let Some(at) = wanted.iter().filter_map(nearest).min() {
                if at < held_bytes {
                    let name = id.escape_ascii();
                    findings.remark(format!("its {name} chunk is damaged, and was passed over"));
                    body = None;
                }
                input.skip(at as u64)?;
                return Ok(body);
            }
        }
        input.skip(size)?;
        self.skip_padding(input, size)?;
        Ok(body)
    }

    fn padding(self, size: u64) -> usize {
        (size.wrapping_neg() % self.alignment) as usize
    }

    /// Passes over the padding after a body of this size, if it is there. Not every program writes it.
    pub fn skip_padding(self, input: &mut ByteStream, size: u64) -> Result<()> {
        if !is_id(input.peek(4)?) {
            input.skip(self.padding(size) as u64)?;
        }
        Ok(())
    }
}

/// Whether these bytes begin with four printable ones.
pub(super) fn is_id(bytes: &[u8]) -> bool {
    bytes.first_chunk::<4>().is_some_and(|id| id.iter().all(|byte| (b' '..=b'~').contains(byte)))
}

/// Whether a size stands for "unknown". A recorder that is cut short, or writes to a pipe, leaves the
/// audio's size near its limit.
pub(super) fn is_placeholder(size: u64, remaining: Option<u64>) -> bool {
    match size {
        0xFFFF_FFFF | 0x7FFF_FFFF_FFFF_0000.. => true,
        0x7EFF_0000..=0x7F01_0000 | 0x7FFF_0000..=0x8000_0000 | 0xFFFF_0000..0xFFFF_FFFF => {
            remaining.is_none_or(|there| there < size)
        }
        _ => false,
    }
}
