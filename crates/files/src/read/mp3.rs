//! MP3. The encoder's delay and padding are taken off where its tag gives them.

use std::io::{Read, Seek, SeekFrom};
use std::ops::ControlFlow;

use anyhow::{Context, Result, ensure};

use super::source::Seekable;
use super::{CUT_OFF, Decoder, NO_AUDIO};
use crate::{Depth, Format};

/// More samples than a tag's own frame, the delay and the padding come to.
const MOST_TRIMMED_FRAMES: u64 = 8 * 1152;

pub(super) fn open(mut file: Seekable) -> Result<(Format, Decoder)> {
    let (stored, end) = survey(&mut file)?;
    file.rewind()?;
    let mut reader =
        nanomp3::Reader::<_, f32>::with_options(file.take(end), nanomp3::Options::default().skip_scan(true))?;
    let channels = reader.channels().context(NO_AUDIO)? as usize;
    let frames = reader.total_samples().filter(|_| reader.has_vbr_tag());
    ensure!(
        frames.is_none_or(|frames| stored <= frames + MOST_TRIMMED_FRAMES),
        "it holds more audio than its header says, as when MP3 files are joined; encode it again"
    );
    let format = Format { frames, ..Format::new(reader.sample_rate(), channels, Depth::Float32) };
    let decoder = move |block: &mut Vec<f64>| {
        while block.is_empty() {
            match reader.read_frame() {
                Ok(Some(frame)) => block.extend(frame.iter().copied().map(f64::from)),
                // All frames are known to be alike, so this is a last one that does not decode.
                Ok(None) | Err(nanomp3::Error::FormatChanged) => break,
                Err(error) => return Err(error.into()),
            }
        }
        Ok(())
    };
    Ok((format, Box::new(decoder)))
}

/// Walks through the frames, which must be alike and whole. Gives their samples, and where they end.
fn survey(file: &mut Seekable) -> Result<(u64, u64)> {
    let (mut first, mut are_alike, mut samples, mut end) = (None, true, 0, 0);
    nanomp3::for_each_frame_reader(&mut *file, |frame| {
        let format = (frame.sample_rate, frame.channels, frame.layer);
        are_alike &= *first.get_or_insert(format) == format;
        samples += frame.samples as u64;
        end = frame.offset + frame.data.len();
        ControlFlow::Continue(())
    })?;
    ensure!(are_alike, "its sample rate or channels change part of the way through");
    let mut rest = Vec::new();
    file.seek(SeekFrom::Start(end as u64))?;
    file.take(1 << 16).read_to_end(&mut rest)?;
    // The walk misses the last few frames if padding or an unknown tag follows them.
    let mut rest = &rest[..];
    while let Some(length) = frame_length(rest) {
        rest = rest.get(length..).context(CUT_OFF)?;
        end += length;
    }
    Ok((samples, end as u64))
}

/// In bytes, if this is the header of a Layer III frame.
fn frame_length(header: &[u8]) -> Option<usize> {
    const KBITS: [[usize; 15]; 2] = [
        [0, 8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160],
        [0, 32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320],
    ];
    let &[0xFF, kind @ 0xE0..=0xFF, rates @ 0x10..=0xEF] = header.first_chunk()? else { return None };
    let version = usize::from(kind >> 3 & 3);
    let sample_rate = [44_100, 48_000, 32_000].get(usize::from(rates >> 2 & 3))? >> [2, 2, 1, 0][version];
    let kbits = KBITS[usize::from(version == 3)][usize::from(rates >> 4)];
    Some(if version == 3 { 144_000 } else { 72_000 } * kbits / sample_rate + usize::from(rates >> 1 & 1))
}
