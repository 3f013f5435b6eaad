//! MP3. The encoder's delay and padding are taken off where its tag gives them.
//! Symphonia's decoder takes no free-format stream, so this one is minimp3's.

use std::io::{BufReader, Read};
use std::ops::{ControlFlow, Range};

use anyhow::{Context, Result};
use nanomp3::VbrTag;

use super::byte_stream::ByteStream;
use super::errors::{CUT_OFF, NO_AUDIO};
use super::file_window::FileWindow;
use super::findings::Findings;
use super::part::{Part, PartReader};
use super::signature::is_tag;
use crate::format::{Depth, Format};

/// This is more than a tag's own frame, the delay and the padding come to.
const MOST_TRIMMED_FRAMES: u64 = 8 * 1152;

pub(super) fn open(input: &mut ByteStream, findings: &mut Findings) -> Result<Part> {
    let file = input.make_seekable()?;
    open_span(input, file, findings)
}

/// Opens MP3 that is the audio of a WAV file. The part ends where that audio's chunk does.
pub(super) fn open_within(
    input: &mut ByteStream,
    size: Option<u64>,
    findings: &mut Findings,
) -> Result<Part> {
    let file = input.make_seekable()?;
    let end = file.start.saturating_add(size.unwrap_or(u64::MAX)).min(file.end);
    Ok(Part { end_offset: Some(end), ..open_span(input, file.start..end, findings)? })
}

fn open_span(input: &mut ByteStream, span: Range<u64>, findings: &mut Findings) -> Result<Part> {
    let survey = Survey::of(input, &span)?;
    findings.is_cut_off |= survey.is_cut_off;
    let open = |start: u64| -> Result<_> {
        let (bytes, options) =
            (input.window(start..survey.end_offset)?, nanomp3::Options::default().skip_scan(true));
        Ok(nanomp3::Reader::<_, f32>::with_options(BufReader::new(bytes), options)?)
    };
    let mut reader = open(span.start)?;
    let promised = reader.total_samples().filter(|_| reader.has_vbr_tag());
    if survey.stray_bytes > 0 && promised.is_none() {
        findings.skip_damage(survey.stray_bytes);
    }
    let mut lead_in_frames = 0;
    if promised.is_some_and(|promised| survey.samples > promised + MOST_TRIMMED_FRAMES) {
        // The reader would stop where the tag says, so it is not shown the tag.
        reader = open(survey.first_frame_end)?;
        lead_in_frames =
            survey.tag.and_then(|tag| tag.encoder_delay_padding).map_or(0, |(delay, _)| delay.into());
    }
    let channels = reader.channels().context(if survey.is_cut_off { CUT_OFF } else { NO_AUDIO })? as usize;
    let is_as_promised = |&frames: &u64| (frames..=frames + MOST_TRIMMED_FRAMES).contains(&survey.samples);
    let frames = promised.filter(is_as_promised).filter(|_| !survey.is_cut_off);
    let format = Format { frames, ..Format::new(reader.sample_rate(), channels, Depth::Float32) };
    let reader = Mp3Reader { decoder: reader, lead_in_samples: lead_in_frames * channels };
    let end_offset = Some(survey.next_file_offset.unwrap_or(span.end));
    Ok(Part { promised_frames: promised, end_offset, ..Part::new(format, reader) })
}

struct Mp3Reader {
    decoder: nanomp3::Reader<BufReader<FileWindow>, f32>,
    /// The samples that are still to be dropped from the start, where the decoder does not drop them itself.
    lead_in_samples: usize,
}

impl PartReader for Mp3Reader {
    fn read(&mut self, _: &mut ByteStream, block: &mut Vec<f64>, _: &mut Findings) -> Result<()> {
        while block.is_empty() {
            match self.decoder.read_frame() {
                Ok(Some(frame)) => {
                    block.extend(frame.iter().skip(self.lead_in_samples).copied().map(f64::from));
                    self.lead_in_samples = self.lead_in_samples.saturating_sub(frame.len());
                }
                // All frames are known to be alike, so this is a last one that does not decode.
                Ok(None) | Err(nanomp3::Error::FormatChanged) => break,
                Err(error) => return Err(error.into()),
            }
        }
        Ok(())
    }
}

/// What a walk through the frames shows, up to any that begin another file.
#[derive(Default)]
struct Survey {
    tag: Option<VbrTag>,
    first_frame_end: u64,
    /// The length of all the frames, in samples of one channel.
    samples: u64,
    /// The offset after the last whole frame.
    end_offset: u64,
    is_cut_off: bool,
    /// The bytes between frames that belong to none.
    stray_bytes: u64,
    /// Where another file's frames begin.
    next_file_offset: Option<u64>,
}

impl Survey {
    fn of(input: &ByteStream, span: &Range<u64>) -> Result<Self> {
        let (mut survey, mut first) = (Self { end_offset: span.start, ..Self::default() }, None);
        nanomp3::for_each_frame_reader(BufReader::new(input.window(span.clone())?), |frame| {
            let (start, kind) =
                (span.start + frame.offset as u64, (frame.sample_rate, frame.channels, frame.layer));
            let (end, tag) = (start + frame.data.len() as u64, VbrTag::parse(frame.data));
            let follows_tag =
                || last_frames(input, survey.end_offset..start).is_ok_and(|last| is_tag(&last.following));
            if first.is_none() {
                (first, survey.tag, survey.first_frame_end) = (Some(kind), tag, end);
            } else if first != Some(kind) || tag.is_some() || start > survey.end_offset && follows_tag() {
                survey.next_file_offset = Some(start);
                return ControlFlow::Break(());
            } else {
                survey.stray_bytes += start.saturating_sub(survey.end_offset);
            }
            (survey.samples, survey.end_offset) = (survey.samples + frame.samples as u64, end);
            ControlFlow::Continue(())
        })?;
        let last = last_frames(input, survey.end_offset..survey.next_file_offset.unwrap_or(span.end))?;
        survey.end_offset += last.bytes;
        survey.is_cut_off = frame_length(&last.following).is_some();
        Ok(survey)
    }
}

struct LastFrames {
    bytes: u64,
    /// Some of what follows the frames.
    following: Vec<u8>,
}

/// Finds the last few frames before padding or a tag, which `nanomp3`'s walk misses.
fn last_frames(input: &ByteStream, span: Range<u64>) -> Result<LastFrames> {
    let (mut bytes, mut end) = (Vec::new(), 0);
    input.window(span)?.take(1 << 16).read_to_end(&mut bytes)?;
    while let Some(length) = frame_length(&bytes[end..]).filter(|length| end + length <= bytes.len()) {
        end += length;
    }
    Ok(LastFrames { bytes: end as u64, following: bytes.split_off(end) })
}

/// Returns a frame's size in bytes, if this is the header of a Layer III frame.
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
