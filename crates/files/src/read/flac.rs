//! FLAC. Of its metadata only the stream's description is read: frames are found by their checksums.

use anyhow::{Context, Result};

use super::byte_stream::ByteStream;
use super::codec::FlacStream;
use super::errors::CUT_OFF;
use super::findings::Findings;
use super::part::{Part, PartReader};

pub(super) fn open(input: &mut ByteStream) -> Result<Part> {
    let stream = FlacStream::new(input.take(42)?.get(8..42).context(CUT_OFF)?)?;
    let (mut format, promised_frames) = (stream.format, stream.frames);
    let is_joined = input.fork(input.position()).map(|mut rest| rest.skip_until(8, is_start)).transpose()?;
    format.frames = promised_frames.filter(|_| is_joined != Some(true));
    let reader = FlacReader { stream, expected_start: None, has_lost_audio: false };
    Ok(Part { promised_frames, ..Part::new(format, reader) })
}

struct FlacReader {
    stream: FlacStream,
    /// The time at which the next FLAC frame should start, in samples of one channel. It is `None` before the first.
    expected_start: Option<u64>,
    /// Whether damage has been passed over since the last good frame.
    has_lost_audio: bool,
}

impl PartReader for FlacReader {
    fn read(&mut self, input: &mut ByteStream, block: &mut Vec<f64>, findings: &mut Findings) -> Result<()> {
        let Self { stream, expected_start, has_lost_audio } = self;
        let is_frame = |bytes: &[u8]| matches!(bytes, [0xFF, 0xF8 | 0xF9, ..]);
        loop {
            let before = input.position();
            if !input.skip_until(8, |bytes| is_frame(bytes) || is_start(bytes))? || is_start(input.peek(8)?) {
                findings.is_cut_off |= *has_lost_audio && expected_start.is_some()
                    || expected_start.is_none() && stream.frames.is_some();
                return Ok(());
            }
            let has_skipped = input.position() > before;
            let Some(start) = stream.start_of(input.peek(16)?) else {
                *has_lost_audio |= !has_skipped && expected_start.is_some();
                input.skip(1)?;
                continue;
            };
            let Ok(size) = stream.decode_frame(input.peek(stream.largest_frame_bytes)?, block) else {
                *has_lost_audio = true;
                input.skip(1)?;
                continue;
            };
            input.skip(size as u64)?;
            // Before the first frame, what is skipped is metadata.
            if *has_lost_audio || has_skipped && expected_start.is_some() {
                findings.lose(start.saturating_sub(expected_start.unwrap_or(0)), stream.format.sample_rate);
            }
            (*expected_start, *has_lost_audio) =
                (Some(start + (block.len() / stream.format.channels) as u64), false);
            return Ok(());
        }
    }
}

fn is_start(bytes: &[u8]) -> bool {
    matches!(bytes, [b'f', b'L', b'a', b'C', 0 | 0x80, 0, 0, 34, ..])
}

pub(super) fn find_start(bytes: &[u8]) -> Option<usize> {
    (0..bytes.len()).find(|&at| is_start(&bytes[at..]))
}
