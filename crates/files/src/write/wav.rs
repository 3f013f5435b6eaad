//! WAV, which becomes RF64 past 4 GB.

use std::io::Write;

use anyhow::Result;

use super::blocks::Blocks;
use super::quantiser::Quantiser;
use crate::format::{Depth, Format};

/// The most audio that leaves space for a header within 32 bits.
const LARGEST_RIFF_BYTES: u64 = u32::MAX as u64 - 1024;
const DS64_BYTES: usize = 28;
/// All of a subformat's GUID but its first field, which is the format's number.
const GUID_TAIL: [u8; 12] = [0, 0, 0x10, 0, 0x80, 0, 0, 0xAA, 0, 0x38, 0x9B, 0x71];

pub(super) struct Header {
    format: Format,
    /// Whether it has the length of an RF64 header, so that it can become one.
    reserves_rf64: bool,
    /// Chunks that go before the audio.
    metadata: Vec<u8>,
    /// The size of the chunks that go after the audio.
    pub trailing_bytes: u64,
}

impl Header {
    /// Reserves RF64's space well before it is sure to be needed, since a length can be wrong and metadata come late.
    pub fn for_file(format: Format, metadata: Vec<u8>) -> Self {
        let reserves_rf64 =
            format.frames.is_none_or(|frames| audio_bytes(&format, frames) > LARGEST_RIFF_BYTES / 4);
        Self { format, reserves_rf64, metadata, trailing_bytes: 0 }
    }

    pub fn for_stream(format: Format, metadata: Vec<u8>) -> Self {
        let header = Self { format, reserves_rf64: false, metadata, trailing_bytes: 0 };
        Self { reserves_rf64: format.frames.is_some_and(|frames| header.is_long(frames)), ..header }
    }

    fn is_long(&self, frames: u64) -> bool {
        audio_bytes(&self.format, frames) + self.metadata.len() as u64 + self.trailing_bytes
            > LARGEST_RIFF_BYTES
    }

    /// With no length, the sizes are at their limit, which readers take for "to the end".
    pub fn bytes(&self, frames: Option<u64>) -> Vec<u8> {
        let audio = frames.map(|frames| audio_bytes(&self.format, frames));
        let is_long = self.reserves_rf64 && frames.is_some_and(|frames| self.is_long(frames));
        let short = |size: Option<u64>| {
            size.filter(|_| !is_long)
                .and_then(|size| u32::try_from(size).ok())
                .unwrap_or(u32::MAX)
                .to_le_bytes()
        };
        let chunk = |id: &[u8; 4], body: &[u8]| [id, &(body.len() as u32).to_le_bytes(), body].concat();

        let mut chunks = chunk(b"fmt ", &self.layout());
        if self.format.depth.is_float() {
            chunks.extend(chunk(b"fact", &short(frames)));
        }
        chunks.extend(&self.metadata);
        chunks.extend([*b"data", short(audio)].concat());
        let reserved_bytes = if self.reserves_rf64 { 8 + DS64_BYTES } else { 0 };
        let whole = audio.map(|audio| {
            (4 + reserved_bytes + chunks.len()) as u64 + audio.next_multiple_of(2) + self.trailing_bytes
        });
        let sizes =
            [whole, audio, frames, None].map(|size| size.filter(|_| is_long).unwrap_or(0).to_le_bytes());
        let sizes = chunk(if is_long { b"ds64" } else { b"JUNK" }, &sizes.as_flattened()[..DS64_BYTES]);
        [if is_long { b"RF64" } else { b"RIFF" }, &short(whole), b"WAVE", &sizes[..reserved_bytes], &chunks]
            .concat()
    }

    /// The plain form is the one that most programs read, so only more than two channels get the extensible one.
    fn layout(&self) -> Vec<u8> {
        let Format { sample_rate, channels, depth, speakers, .. } = self.format;
        let (coding, is_extensible) = (if depth.is_float() { 3 } else { 1 }, channels > 2);
        let frame_bytes = audio_bytes(&self.format, 1) as u32;
        let tag = if is_extensible { 0xFFFE } else { coding };
        let mut fields =
            vec![(tag, 2), (channels as u32, 2), (sample_rate, 4), (sample_rate * frame_bytes, 4)];
        fields.extend([(frame_bytes, 2), (depth.bits(), 2)]);
        if is_extensible {
            fields.extend([(22, 2), (depth.bits(), 2), (speakers, 4), (coding, 4)]);
        } else if depth.is_float() {
            fields.push((0, 2));
        }
        let bytes = fields.into_iter().flat_map(|(value, size)| value.to_le_bytes().into_iter().take(size));
        bytes.chain(GUID_TAIL.into_iter().filter(|_| is_extensible)).collect()
    }
}

fn audio_bytes(format: &Format, frames: u64) -> u64 {
    frames.saturating_mul(format.channels as u64 * u64::from(format.depth.bits() / 8)).min(1 << 62)
}

/// Writes the header and all the audio. Returns the number of frames.
pub(super) fn write(
    output: &mut dyn Write,
    header: &Header,
    quantiser: &mut Quantiser,
    next: Blocks,
) -> Result<u64> {
    let format = header.format;
    output.write_all(&header.bytes(format.frames))?;
    let (mut block, mut bytes, mut frames) = (Vec::new(), Vec::new(), 0);
    loop {
        next(&mut block)?;
        if block.is_empty() {
            break;
        }
        bytes.clear();
        for &sample in &block {
            match format.depth {
                Depth::Float32 => bytes.extend((sample as f32).to_le_bytes()),
                Depth::Float64 => bytes.extend(sample.to_le_bytes()),
                Depth::Int8 => bytes.push((quantiser.round(sample) + 128) as u8),
                depth => bytes.extend(&quantiser.round(sample).to_le_bytes()[..depth.bits() as usize / 8]),
            }
        }
        output.write_all(&bytes)?;
        frames += (block.len() / format.channels) as u64;
    }
    // With its length unset, the padding would be taken for audio.
    if audio_bytes(&format, frames) % 2 == 1 && (format.frames.is_some() || header.reserves_rf64) {
        output.write_all(&[0])?;
    }
    Ok(frames)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::read::Reader;

    #[test]
    fn past_four_gigabytes_a_header_becomes_rf64_in_place() {
        let header = Header::for_file(Format::new(96_000, 2, Depth::Int24), Vec::new());
        let long = header.bytes(Some(1 << 30));
        assert!(long.starts_with(b"RF64") && header.bytes(Some(5)).starts_with(b"RIFF"));
        assert_eq!(long.len(), header.bytes(None).len());
        let audio = std::io::Read::chain(std::io::Cursor::new(long), std::io::repeat(0));
        assert_eq!(Reader::of_stream("long", audio).unwrap().format().frames, Some(1 << 30));
    }
}
