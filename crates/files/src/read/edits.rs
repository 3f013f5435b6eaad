//! Playing a track as its container lays it out: after a late start, and piece by piece.

use std::collections::VecDeque;
use std::ops::Range;

use anyhow::{Context, Result, ensure};

use super::byte_stream::ByteStream;
use super::errors::DAMAGED;
use super::findings::Findings;
use super::part::{BLOCK_FRAMES, Part, PartReader};
use super::spool::Spool;

/// Pauses that add up to more than this are more likely a clock that did not start at zero.
const LONGEST_PAUSES_MINUTES: u64 = 10;
/// A few bytes could otherwise ask for years of sound.
const LONGEST_REPEATS_MINUTES: u64 = 60;
const SPOOL_FAULT: &str = "cannot keep a piece of it in the temporary folder";

/// One step of an edit list. Both kinds count in frames.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Edit {
    Pause(u64),
    /// An end of `u64::MAX` stands for the end of the track.
    Play(Range<u64>),
}

impl Edit {
    fn played(&self) -> Option<Range<u64>> {
        if let Self::Play(span) = self { Some(span.clone()) } else { None }
    }

    fn pause(&self) -> u64 {
        if let Self::Pause(frames) = self { *frames } else { 0 }
    }
}

/// Makes a part play these edits of its frames in turn. If the track is known to be cut off, `frames` is the length
/// that it should have.
pub(super) fn apply(
    part: Part,
    mut edits: Vec<Edit>,
    frames: Option<u64>,
    findings: &mut Findings,
) -> Result<Part> {
    let minute_frames = 60 * u64::from(part.format.sample_rate);
    let pause_frames = total(edits.iter().map(Edit::pause));
    if pause_frames > LONGEST_PAUSES_MINUTES * minute_frames {
        edits.retain(|edit| edit.played().is_some());
        findings.remark(format!(
            "its sound starts late or pauses for over {LONGEST_PAUSES_MINUTES} minutes in all; that silence was left out"
        ));
    }
    let (mut reached, mut earlier) = (0, Vec::new());
    for span in edits.iter().filter_map(Edit::played).filter(|span| !span.is_empty()) {
        earlier.extend(Some(span.start..span.end.min(reached)).filter(|span| !span.is_empty()));
        reached = span.end.max(reached);
    }
    ensure!(
        total(earlier.iter().map(|span| span.end - span.start)) <= LONGEST_REPEATS_MINUTES * minute_frames,
        "its edits go back over more than {LONGEST_REPEATS_MINUTES} minutes of sound, which is the limit"
    );
    let promised_frames = frames.map(|frames| {
        let played = |span: Range<u64>| span.end.min(frames).saturating_sub(span.start);
        total(edits.iter().map(|edit| edit.played().map_or(edit.pause(), played)))
    });
    let reader = EditReader {
        track: part.reader,
        channels: part.format.channels,
        edits: edits.into(),
        next_frame: 0,
        lost_frames: 0,
        decoded: Vec::new(),
        has_ended: false,
        spool: Spool::for_spans(earlier, part.format.channels),
    };
    Ok(Part { promised_frames, reader: Box::new(reader), ..part })
}

fn total(numbers: impl Iterator<Item = u64>) -> u64 {
    numbers.fold(0, u64::saturating_add)
}

/// Decodes the track once, from start to end, since each of a codec's packets depends on those before it.
struct EditReader {
    track: Box<dyn PartReader>,
    channels: usize,
    /// What is still to be played.
    edits: VecDeque<Edit>,
    /// The index of the track's next frame. From there on, `lost_frames` are damaged, and then comes `decoded`.
    next_frame: u64,
    lost_frames: u64,
    decoded: Vec<f64>,
    has_ended: bool,
    spool: Spool,
}

impl PartReader for EditReader {
    fn read(&mut self, input: &mut ByteStream, block: &mut Vec<f64>, findings: &mut Findings) -> Result<()> {
        while block.is_empty() {
            let rest = match self.edits.pop_front() {
                None => break,
                Some(Edit::Pause(frames)) => {
                    let now = frames.min(BLOCK_FRAMES as u64);
                    block.resize(now as usize * self.channels, 0.0);
                    (now < frames).then_some(Edit::Pause(frames - now))
                }
                Some(Edit::Play(span)) if span.is_empty() => None,
                Some(Edit::Play(span)) if span.start < self.next_frame => {
                    let end = span.end.min(self.next_frame).min(span.start + BLOCK_FRAMES as u64);
                    self.spool.read(span.start..end, block).context(SPOOL_FAULT)?;
                    Some(Edit::Play(end..span.end))
                }
                Some(Edit::Play(span)) => self.advance(span, input, block, findings)?.map(Edit::Play),
            };
            rest.into_iter().for_each(|edit| self.edits.push_front(edit));
        }
        Ok(())
    }
}

impl EditReader {
    /// Takes one step through the track, toward a span or within it. Returns what is left of the span, or `None` if
    /// the track has ended.
    fn advance(
        &mut self,
        span: Range<u64>,
        input: &mut ByteStream,
        block: &mut Vec<f64>,
        findings: &mut Findings,
    ) -> Result<Option<Range<u64>>> {
        if self.lost_frames == 0 && self.decoded.is_empty() {
            if self.has_ended {
                return Ok(None);
            }
            let earlier_gap_frames = std::mem::take(&mut findings.gap_frames);
            self.track.read(input, &mut self.decoded, findings)?;
            (self.lost_frames, self.has_ended) =
                (std::mem::replace(&mut findings.gap_frames, earlier_gap_frames), self.decoded.is_empty());
            return Ok(Some(span));
        }
        let is_played = self.next_frame == span.start;
        let wanted = if is_played { span.end } else { span.start } - self.next_frame;
        let frames;
        if self.lost_frames > 0 {
            frames = wanted.min(self.lost_frames).min(BLOCK_FRAMES as u64);
            self.lost_frames -= frames;
            let silence = vec![0.0; frames as usize * self.channels];
            let is_kept = self.spool.keep(self.next_frame, &silence).context(SPOOL_FAULT)?;
            if is_played {
                findings.gap_frames += frames;
            } else if is_kept {
                findings.remark(format!("{DAMAGED}; silence stands for what was lost"));
            }
        } else {
            frames = wanted.min((self.decoded.len() / self.channels) as u64);
            let samples = self.decoded.drain(..frames as usize * self.channels);
            self.spool.keep(self.next_frame, samples.as_slice()).context(SPOOL_FAULT)?;
            if is_played {
                block.extend(samples);
            }
        }
        self.next_frame += frames;
        Ok(Some(span.start.max(self.next_frame)..span.end))
    }
}
