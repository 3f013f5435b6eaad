//! The boxes at the top level of a file, up to any that begins a joined file.

use std::ops::Range;

use anyhow::Result;

use super::boxes::{self, BoxHeader};
use crate::read::byte_stream::ByteStream;
use crate::read::packets::ByteSpan;

pub(super) struct Outline {
    /// The body of the `moov` box, which describes the tracks and holds their index.
    pub movie: Option<ByteSpan>,
    pub fragments: Vec<Fragment>,
    /// The bodies of the `sidx` boxes.
    pub segment_indexes: Vec<ByteSpan>,
    /// Whether audio or its index runs past the end of the file.
    pub is_cut_off: bool,
    pub end_offset: u64,
}

/// A `moof` box.
pub(super) struct Fragment {
    /// The offset of the box's header.
    pub offset: u64,
    pub body: ByteSpan,
}

impl Outline {
    pub fn of(input: &mut ByteStream, file: &Range<u64>) -> Result<Self> {
        let mut outline = Self {
            movie: None,
            fragments: Vec::new(),
            segment_indexes: Vec::new(),
            is_cut_off: false,
            end_offset: file.end,
        };
        while input.position() < file.end {
            let start = input.position();
            let header = boxes::header(input.peek(16)?);
            let is_whole =
                header.is_some_and(|BoxHeader { size, .. }| size <= file.end - start || size == u64::MAX);
            let is_needed =
                header.is_some_and(|BoxHeader { name, .. }| matches!(&name, b"moov" | b"moof" | b"mdat"));
            let Some(BoxHeader { name, size, header_bytes }) = header.filter(|_| is_whole || is_needed)
            else {
                // A tag has a wrong size, so the next index is searched for.
                input.skip(1)?;
                let is_index = |bytes: &[u8]| {
                    matches!(
                        (bytes.get(4..8), bytes.get(12..16)),
                        (Some(b"moov"), Some(b"mvhd")) | (Some(b"moof"), Some(b"mfhd"))
                    )
                };
                input.skip_until(16, is_index)?;
                continue;
            };
            let size = if size == u64::MAX { file.end - start } else { size };
            let body = ByteSpan { offset: start + header_bytes, size: size.saturating_sub(header_bytes) };
            outline.is_cut_off |= !is_whole;
            match &name {
                b"ftyp" if outline.movie.is_some() => return Ok(Self { end_offset: start, ..outline }),
                b"moov" if outline.movie.is_none() => outline.movie = Some(body),
                b"sidx" => outline.segment_indexes.push(body),
                b"moof" if is_whole => outline.fragments.push(Fragment { offset: start, body }),
                _ => (),
            }
            input.skip(size)?;
        }
        Ok(outline)
    }
}
