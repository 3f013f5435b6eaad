//! Reading audio that lies in one run of equal blocks, as PCM and ADPCM do in WAV, AIFF and CAF.

use anyhow::Result;

use super::byte_stream::ByteStream;
use super::codec::Fixed;
use super::findings::Findings;
use super::part::{BLOCK_FRAMES, Part, PartReader};

/// Opens the audio that comes next in the input, for `audio_bytes` or to the end.
/// `stated_frames` counts only if it ends within the last block, where it shows where the padding begins.
pub(super) fn open(
    coding: Fixed,
    input: &ByteStream,
    audio_bytes: Option<u64>,
    stated_frames: Option<u64>,
) -> Part {
    let promised_frames = audio_bytes.map(|bytes| {
        let stored = coding.frames_in(bytes);
        let is_in_last_block = |&frames: &u64| frames <= stored && stored - frames < coding.block_size.frames;
        stated_frames.filter(is_in_last_block).unwrap_or(stored)
    });
    let frames_in_file = input.remaining().map(|bytes| coding.frames_in(bytes));
    let mut format = coding.format;
    format.frames = promised_frames.into_iter().chain(frames_in_file).min();
    let reader = FixedBlockReader {
        coding,
        bytes_left: audio_bytes.unwrap_or(u64::MAX),
        frames_left: promised_frames.unwrap_or(u64::MAX),
    };
    Part { promised_frames, ..Part::new(format, reader) }
}

struct FixedBlockReader {
    coding: Fixed,
    bytes_left: u64,
    frames_left: u64,
}

impl PartReader for FixedBlockReader {
    fn read(&mut self, input: &mut ByteStream, block: &mut Vec<f64>, findings: &mut Findings) -> Result<()> {
        let size = self.coding.block_size;
        // A block of WAV's ADPCM may be damaged, and is decoded alone so that it takes no others with it.
        let blocks = if self.coding.adpcm.is_some() { 1 } else { BLOCK_FRAMES as u64 / size.frames };
        while block.is_empty() {
            let bytes = input.take((blocks * size.bytes).min(self.bytes_left) as usize)?;
            if bytes.is_empty() {
                break;
            }
            let frames = self.coding.frames_in(bytes.len() as u64).min(self.frames_left);
            self.bytes_left -= bytes.len() as u64;
            self.frames_left -= frames;
            if self.coding.decoder.decode(bytes, block).is_err() {
                findings.gap_frames += frames;
            }
            block.truncate(frames as usize * self.coding.format.channels);
        }
        Ok(())
    }

    fn seek_ahead(&mut self, input: &mut ByteStream, frames: u64) -> u64 {
        // ADPCM has to be decoded, since Apple's carries on from the block before and WAV's may show damage.
        let is_pcm = self.coding.adpcm.is_none() && self.coding.block_size.frames == 1;
        let Some(bytes_in_file) = input.remaining().filter(|_| is_pcm) else { return 0 };
        let frames = frames.min(self.frames_left).min(self.coding.frames_in(bytes_in_file));
        let bytes = frames * self.coding.block_size.bytes;
        input.seek(input.position() + bytes);
        self.bytes_left -= bytes;
        self.frames_left -= frames;
        frames
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::read::codec::Coding;

    #[test]
    fn pcm_is_passed_over_without_being_read() {
        let file = tempfile::NamedTempFile::new().unwrap();
        file.as_file().set_len(4000).unwrap();
        let mut input = ByteStream::open(file.path()).unwrap();
        let mut part = open(Fixed::pcm(8000, 2, Coding::Signed, 2, false).unwrap(), &input, None, None);
        assert_eq!(part.reader.seek_ahead(&mut input, 600), 600);
        assert_eq!(part.reader.seek_ahead(&mut input, 600), 400);
        assert_eq!((input.position(), input.progress()), (4000, Some(0.0)));
    }
}
