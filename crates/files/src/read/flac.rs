//! FLAC. Of its metadata only the stream's description is read: frames are found by their checksums.

use anyhow::{Context, Result};

use super::codec::FlacStream;
use super::losses::Findings;
use super::source::Source;
use super::{CUT_OFF, Part};

pub(super) fn open(source: &mut Source, _: &mut Findings) -> Result<Part> {
    let stream = FlacStream::new(source.take(42)?.get(8..42).context(CUT_OFF)?)?;
    let (mut format, promised) = (stream.format, stream.frames);
    let is_joined =
        source.fork(source.position()).map(|mut rest| rest.skip_until(8, is_start)).transpose()?;
    format.frames = promised.filter(|_| is_joined != Some(true));

    // The time of the frame that should come next, and whether damage was passed on the way to it.
    let (mut expected, mut is_lost) = (None, false);
    let decoder = move |source: &mut Source, block: &mut Vec<f64>, findings: &mut Findings| {
        let is_frame = |bytes: &[u8]| matches!(bytes, [0xFF, 0xF8 | 0xF9, ..]);
        loop {
            let before = source.position();
            if !source.skip_until(8, |bytes| is_frame(bytes) || is_start(bytes))? || is_start(source.peek(8)?)
            {
                findings.is_cut_off |=
                    is_lost && expected.is_some() || expected.is_none() && promised.is_some();
                return Ok(());
            }
            let has_skipped = source.position() > before;
            let Some(start) = stream.start_of(source.peek(16)?) else {
                is_lost |= !has_skipped && expected.is_some();
                source.skip(1)?;
                continue;
            };
            let Ok(size) = stream.decode(source.peek(stream.largest_frame_bytes)?, block) else {
                is_lost = true;
                source.skip(1)?;
                continue;
            };
            source.skip(size as u64)?;
            // Before the first frame, what is skipped is metadata.
            if is_lost || has_skipped && expected.is_some() {
                findings.lose(start.saturating_sub(expected.unwrap_or(0)), format.sample_rate);
            }
            (expected, is_lost) = (Some(start + (block.len() / format.channels) as u64), false);
            return Ok(());
        }
    };
    Ok(Part { format, promised, end: None, decoder: Box::new(decoder) })
}

fn is_start(bytes: &[u8]) -> bool {
    matches!(bytes, [b'f', b'L', b'a', b'C', 0 | 0x80, 0, 0, 34, ..])
}

pub(super) fn find_start(bytes: &[u8]) -> Option<usize> {
    (0..bytes.len()).find(|&at| is_start(&bytes[at..]))
}
