//! The chunks that WAV, AIFF and CAF are made of. One of a wrong size does not hide those after it.

use anyhow::Result;

use super::losses::Findings;
use super::recognise::{SIGNATURE_BYTES, by_signature};
use super::source::{Source, big_endian, little_endian};

pub(super) type Id = [u8; 4];

/// No larger chunk is held in memory.
const LARGEST_BYTES: usize = 16 << 20;

/// How a format lays its chunks out.
#[derive(Clone, Copy)]
pub(super) struct Chunks {
    pub is_big_endian: bool,
    /// Only the first four tell chunks apart.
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

    /// The id and the body's size of a chunk that these bytes begin.
    pub fn parse(self, bytes: &[u8]) -> Option<(Id, u64)> {
        let size = self.number(bytes.get(self.id_bytes..self.header_bytes())?);
        let own = if self.counts_header { self.header_bytes() as u64 } else { 0 };
        Some((*bytes.first_chunk()?, size.saturating_sub(own)))
    }

    /// Reads the next header, unless the file ends or another begins.
    pub fn next(self, source: &mut Source) -> Result<Option<(Id, u64)>> {
        let head = source.peek(self.header_bytes().max(SIGNATURE_BYTES))?;
        let header = self.parse(head).filter(|_| by_signature(head).is_none());
        if header.is_some() {
            source.skip(self.header_bytes() as u64)?;
        }
        Ok(header)
    }

    /// Passes over a body, or if no chunk follows it, on to the first of those `wanted`.
    /// Gives the body if it is whole.
    pub fn pass(
        self,
        source: &mut Source,
        (id, size): (Id, u64),
        wanted: &[&Id],
        findings: &mut Findings,
    ) -> Result<Option<Vec<u8>>> {
        const SEARCH_BYTES: usize = 1 << 20;
        let (held, padding) = (size.min(LARGEST_BYTES as u64) as usize, self.padding(size));
        let is_large = size > held as u64;
        let room = source.remaining().unwrap_or(LARGEST_BYTES as u64);
        let bytes = source.peek(held + padding + self.header_bytes() + 3)?;
        let mut body = bytes.get(..held).filter(|_| !is_large).map(<[u8]>::to_vec);
        let is_followed = |at: usize| {
            let next = bytes.get(at..).unwrap_or_default();
            let hides_wanted =
                next.windows(4).take(self.header_bytes()).any(|id| wanted.iter().any(|wanted| id == *wanted));
            self.parse(next).is_some_and(|(id, size)| {
                wanted.contains(&&id) || is_id(&id) && size <= room && !hides_wanted
            })
        };
        let is_sound = match is_large {
            true => size <= room,
            false => is_followed(held) || is_followed(held + padding),
        };
        if !is_sound && !wanted.is_empty() {
            let bytes = source.peek(held + SEARCH_BYTES)?;
            // The same word in a tag is followed by more text, and not by a size.
            let is_header = |at: &usize| {
                self.parse(&bytes[*at..]).is_some_and(|(_, size)| {
                    (size <= room || !is_id(&bytes[at + 4..])) && (size > 0 || *at >= held)
                })
            };
            let nearest = |id: &&Id| {
                (0..bytes.len())
                    .filter(|&at| bytes[at..].starts_with(*id))
                    .filter(is_header)
                    .min_by_key(|at| at.abs_diff(held))
            };
            if let Some(at) = wanted.iter().filter_map(nearest).min() {
                if at < held {
                    let name = id.escape_ascii();
                    findings.remark(format!("its {name} chunk is damaged, and was passed over"));
                    body = None;
                }
                source.skip(at as u64)?;
                return Ok(body);
            }
        }
        source.skip(size)?;
        self.skip_padding(source, size)?;
        Ok(body)
    }

    fn padding(self, size: u64) -> usize {
        (size.wrapping_neg() % self.alignment) as usize
    }

    /// Not every program writes it.
    pub fn skip_padding(self, source: &mut Source, size: u64) -> Result<()> {
        if !is_id(source.peek(4)?) {
            source.skip(self.padding(size) as u64)?;
        }
        Ok(())
    }
}

/// Whether these bytes begin with four printable ones.
pub(super) fn is_id(bytes: &[u8]) -> bool {
    bytes.first_chunk::<4>().is_some_and(|id| id.iter().all(|byte| (b' '..=b'~').contains(byte)))
}

/// A recorder that is cut short, or writes to a pipe, leaves the audio's size near its limit.
pub(super) fn is_placeholder(size: u64, remaining: Option<u64>) -> bool {
    match size {
        0xFFFF_FFFF | 0x7FFF_FFFF_FFFF_0000.. => true,
        0x7EFF_0000..=0x7F01_0000 | 0x7FFF_0000..=0x8000_0000 | 0xFFFF_0000..0xFFFF_FFFF => {
            remaining.is_none_or(|there| there < size)
        }
        _ => false,
    }
}
