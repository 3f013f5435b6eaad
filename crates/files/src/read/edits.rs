//! Playing a track as its container lays it out: after a late start, and piece by piece.

use std::collections::VecDeque;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::ops::Range;

use anyhow::{Context, Result, ensure};

use super::losses::Findings;
use super::source::Source;
use super::{BLOCK_FRAMES, DAMAGED, Decoder, Part};

/// Longer pauses, all told, are more likely a clock that did not start at zero.
const LONGEST_PAUSES_MINUTES: u64 = 10;
/// A few bytes could otherwise ask for years of sound.
const LONGEST_REPEATS_MINUTES: u64 = 60;
const SPOOL_FAULT: &str = "cannot keep a piece of it in the temporary folder";

/// Both count in frames.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Edit {
    Pause(u64),
    /// An end of `u64::MAX` is the track's own.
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

/// Makes a part play these edits of its frames in turn. `frames` is its length, if it is known to be cut off.
pub(super) fn apply(
    part: Part,
    mut edits: Vec<Edit>,
    frames: Option<u64>,
    findings: &mut Findings,
) -> Result<Part> {
    let minute = 60 * u64::from(part.format.sample_rate);
    let pauses = total(edits.iter().map(Edit::pause));
    if pauses > LONGEST_PAUSES_MINUTES * minute {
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
        total(earlier.iter().map(|span| span.end - span.start)) <= LONGEST_REPEATS_MINUTES * minute,
        "its edits go back over more than {LONGEST_REPEATS_MINUTES} minutes of sound, which is the limit"
    );
    let promised = frames.map(|frames| {
        let played = |span: Range<u64>| span.end.min(frames).saturating_sub(span.start);
        total(edits.iter().map(|edit| edit.played().map_or(edit.pause(), played)))
    });
    let mut player = Player {
        decoder: part.decoder,
        channels: part.format.channels,
        edits: edits.into(),
        position: 0,
        lost: 0,
        decoded: Vec::new(),
        has_ended: false,
        spool: Spool::for_spans(earlier, part.format.channels),
    };
    let decoder: Decoder = Box::new(move |source, block, findings| player.fill(source, block, findings));
    Ok(Part { format: part.format, promised, end: part.end, decoder })
}

fn total(numbers: impl Iterator<Item = u64>) -> u64 {
    numbers.fold(0, u64::saturating_add)
}

/// Decodes the track once, from start to end, since a codec's packets lean on those before.
struct Player {
    decoder: Decoder,
    channels: usize,
    /// What is still to be played.
    edits: VecDeque<Edit>,
    /// The frame of the track that comes next. From there on, `lost` frames are damaged, and then comes `decoded`.
    position: u64,
    lost: u64,
    decoded: Vec<f64>,
    has_ended: bool,
    spool: Spool,
}

impl Player {
    fn fill(&mut self, source: &mut Source, block: &mut Vec<f64>, findings: &mut Findings) -> Result<()> {
        while block.is_empty() {
            let rest = match self.edits.pop_front() {
                None => break,
                Some(Edit::Pause(frames)) => {
                    let now = frames.min(BLOCK_FRAMES as u64);
                    block.resize(now as usize * self.channels, 0.0);
                    (now < frames).then_some(Edit::Pause(frames - now))
                }
                Some(Edit::Play(span)) if span.is_empty() => None,
                Some(Edit::Play(span)) if span.start < self.position => {
                    let end = span.end.min(self.position).min(span.start + BLOCK_FRAMES as u64);
                    self.spool.read(span.start..end, block).context(SPOOL_FAULT)?;
                    Some(Edit::Play(end..span.end))
                }
                Some(Edit::Play(span)) => self.advance(span, source, block, findings)?.map(Edit::Play),
            };
            rest.into_iter().for_each(|edit| self.edits.push_front(edit));
        }
        Ok(())
    }

    /// Takes one step through the track, toward a span or within it. Gives what is left of that, unless the track has ended.
    fn advance(
        &mut self,
        span: Range<u64>,
        source: &mut Source,
        block: &mut Vec<f64>,
        findings: &mut Findings,
    ) -> Result<Option<Range<u64>>> {
        if self.lost == 0 && self.decoded.is_empty() {
            if self.has_ended {
                return Ok(None);
            }
            let told = std::mem::take(&mut findings.gap);
            (self.decoder)(source, &mut self.decoded, findings)?;
            (self.lost, self.has_ended) =
                (std::mem::replace(&mut findings.gap, told), self.decoded.is_empty());
            return Ok(Some(span));
        }
        let is_played = self.position == span.start;
        let wanted = if is_played { span.end } else { span.start } - self.position;
        let frames;
        if self.lost > 0 {
            frames = wanted.min(self.lost).min(BLOCK_FRAMES as u64);
            self.lost -= frames;
            let silence = vec![0.0; frames as usize * self.channels];
            let is_kept = self.spool.keep(self.position, &silence).context(SPOOL_FAULT)?;
            if is_played {
                findings.gap += frames;
            } else if is_kept {
                findings.remark(format!("{DAMAGED}; silence stands for what was lost"));
            }
        } else {
            frames = wanted.min((self.decoded.len() / self.channels) as u64);
            let samples = self.decoded.drain(..frames as usize * self.channels);
            self.spool.keep(self.position, samples.as_slice()).context(SPOOL_FAULT)?;
            if is_played {
                block.extend(samples);
            }
        }
        self.position += frames;
        Ok(Some(span.start.max(self.position)..span.end))
    }
}

/// The frames that some edit goes back to, in a nameless temporary file.
struct Spool {
    /// In order and apart, each with the number of frames that are kept before it.
    spans: Vec<(Range<u64>, u64)>,
    channels: usize,
    /// Most tracks never need one.
    file: Option<File>,
}

impl Spool {
    fn for_spans(mut wanted: Vec<Range<u64>>, channels: usize) -> Self {
        wanted.sort_by_key(|span| span.start);
        let mut spans: Vec<(Range<u64>, u64)> = Vec::new();
        for span in wanted {
            match spans.last_mut() {
                Some((last, _)) if span.start <= last.end => last.end = span.end.max(last.end),
                last => {
                    let before = last.map_or(0, |(last, before)| *before + (last.end - last.start));
                    spans.push((span, before));
                }
            }
        }
        Self { spans, channels, file: None }
    }

    /// Takes the track's frames from `start` on, and gives whether any of them is kept.
    fn keep(&mut self, start: u64, samples: &[f64]) -> io::Result<bool> {
        let end = start + (samples.len() / self.channels) as u64;
        let ahead = &self.spans[self.spans.partition_point(|(span, _)| span.end <= start)..];
        let mut bytes = Vec::new();
        for (span, _) in ahead.iter().take_while(|(span, _)| span.start < end) {
            let [from, to] =
                [span.start, span.end].map(|at| (at.clamp(start, end) - start) as usize * self.channels);
            bytes.extend(samples[from..to].iter().flat_map(|sample| sample.to_le_bytes()));
        }
        if !bytes.is_empty() {
            self.file_at(SeekFrom::End(0))?.write_all(&bytes)?;
        }
        Ok(!bytes.is_empty())
    }

    /// These frames must lie in one of the spans, and have been kept.
    fn read(&mut self, frames: Range<u64>, block: &mut Vec<f64>) -> io::Result<()> {
        let (span, before) = &self.spans[self.spans.partition_point(|(span, _)| span.end <= frames.start)];
        let (first, frame_bytes) = (before + frames.start - span.start, self.channels * size_of::<f64>());
        let mut bytes = vec![0; (frames.end - frames.start) as usize * frame_bytes];
        self.file_at(SeekFrom::Start(first * frame_bytes as u64))?.read_exact(&mut bytes)?;
        block.extend(bytes.as_chunks().0.iter().map(|&sample| f64::from_le_bytes(sample)));
        Ok(())
    }

    fn file_at(&mut self, place: SeekFrom) -> io::Result<&mut File> {
        let file = self.file.take().map_or_else(tempfile::tempfile, Ok)?;
        let file = self.file.insert(file);
        file.seek(place)?;
        Ok(file)
    }
}
