//! Reading a file block by block, through all of its parts, and seeking in it.

use std::io::{self, Read};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use super::byte_stream::ByteStream;
use super::errors::{DAMAGED, NO_AUDIO, guarded};
use super::findings::Findings;
use super::limits::check_limits;
use super::losses::{Losses, can_join};
use super::part::{BLOCK_FRAMES, Part};
use super::{recognise, unreadable};
use crate::format::Format;
use crate::metadata::Metadata;
use crate::paths::{is_standard, name_of};

pub struct Reader {
    name: String,
    path: Option<PathBuf>,
    format: Format,
    input: ByteStream,
    /// The same file from its first byte, for seeking back. A pipe has none.
    start: Option<ByteStream>,
    /// The part that is being read, or `None` once the last has ended.
    part: Option<Part>,
    /// The frames that this part has returned, with the silence that stands for damage.
    part_frames: u64,
    findings: Findings,
    losses: Losses,
    /// Samples that are decoded, but not yet read.
    waiting: Vec<f64>,
    /// The silence that is to be read before `waiting`.
    silent_frames: u64,
    /// The index of the frame that `read` returns next.
    next_frame: u64,
}

impl Reader {
    /// Opens a file, or standard input for `-`. Every error names the file.
    pub fn open(path: &Path) -> Result<Self> {
        if is_standard(path) {
            return Self::of_stream("standard input", io::stdin());
        }
        Self::of_input(&name_of(path), Some(path), ByteStream::open(path))
    }

    pub fn of_stream(name: &str, stream: impl Read + 'static) -> Result<Self> {
        Self::of_input(name, None, Ok(ByteStream::of_stream(stream)))
    }

    fn of_input(name: &str, path: Option<&Path>, input: Result<ByteStream>) -> Result<Self> {
        let open = || {
            let (mut input, mut findings) = (input?, Findings::default());
            let start = input.fork(0);
            ensure!(!input.peek(1)?.is_empty(), "the file is empty");
            let part = recognise::open(recognise::container(&mut input)?, &mut input, &mut findings)?;
            let mut format = check_limits(part.format)?;
            let rest = part.end_offset.and_then(|end| input.fork(end));
            if rest.is_some_and(|mut rest| recognise::container(&mut rest).is_ok()) {
                format.frames = None;
            } else if let Some(frames) = format.frames {
                Losses::foresee(&part, frames)?;
            }
            let mut reader = Self {
                name: name.to_owned(),
                path: path.map(Path::to_owned),
                format,
                input,
                start,
                part: Some(part),
                part_frames: 0,
                findings,
                losses: Losses::default(),
                waiting: Vec::new(),
                silent_frames: 0,
                next_frame: 0,
            };
            // The first block is decoded now, so that a bad file is refused before anything is written.
            reader.decode()?;
            ensure!(!reader.waiting.is_empty(), NO_AUDIO);
            Ok(reader)
        };
        explained(name, path, guarded(open))
    }

    #[must_use]
    pub fn name(&self) -> &str {
        &self.name
    }

    #[must_use]
    pub fn format(&self) -> Format {
        self.format
    }

    /// The file's cues, loops and tags. Those that follow a pipe's audio appear once the audio has been read.
    #[must_use]
    pub fn metadata(&self) -> &Metadata {
        &self.findings.metadata
    }

    /// What was wrong with the file as far as it has been read, and what that lost. Each warning names the file.
    #[must_use]
    pub fn warnings(&self) -> Vec<String> {
        let warnings = self.losses.warnings().into_iter().chain(self.findings.warnings());
        warnings.map(|warning| format!("{}: {warning}", self.name)).collect()
    }

    /// The share of the file that has been read, from 0 to 1, if there is a way to tell.
    #[must_use]
    pub fn progress(&self) -> Option<f64> {
        let share = self.format.frames.map(|frames| (self.next_frame as f64 / frames as f64).min(1.0));
        share.or(self.input.progress())
    }

    /// Replaces `block` with the next frames. It is left empty at the end.
    pub fn read(&mut self, block: &mut Vec<f64>) -> Result<()> {
        block.clear();
        let decoded = guarded(|| self.decode());
        explained(&self.name, self.path.as_deref(), decoded)?;
        if self.silent_frames > 0 {
            let frames = self.silent_frames.min(BLOCK_FRAMES as u64);
            block.resize(frames as usize * self.format.channels, 0.0);
            self.silent_frames -= frames;
        } else {
            std::mem::swap(block, &mut self.waiting);
        }
        self.next_frame += (block.len() / self.format.channels) as u64;
        Ok(())
    }

    /// Moves to a frame, counted from the start of the file, and returns the frame that it reached. That is an earlier
    /// one only if the file ends first. The samples and warnings that follow are those of reading straight through.
    ///
    /// In PCM in WAV, AIFF or CAF this takes no longer for a far frame than for a near one. Any other audio is
    /// decoded and dropped up to the frame, a block at a time, and from the file's start if the frame has been passed.
    /// A pipe can only go ahead.
    pub fn seek(&mut self, frame: u64) -> Result<u64> {
        if frame < self.next_frame {
            let start = self.start.as_ref().and_then(|start| start.fork(0));
            *self = Self::of_input(&self.name, self.path.as_deref(), start.context("a pipe cannot go back"))?;
        }
        let advanced = guarded(|| self.advance_to(frame));
        explained(&self.name, self.path.as_deref(), advanced)?;
        Ok(self.next_frame)
    }

    /// Drops the audio before a frame that has not been passed.
    fn advance_to(&mut self, frame: u64) -> Result<()> {
        loop {
            let silent_frames = self.silent_frames.min(frame - self.next_frame);
            self.silent_frames -= silent_frames;
            self.next_frame += silent_frames;

            let decoded_frames =
                ((self.waiting.len() / self.format.channels) as u64).min(frame - self.next_frame);
            self.waiting.drain(..decoded_frames as usize * self.format.channels);
            self.next_frame += decoded_frames;

            let Some(part) = self.part.as_mut().filter(|_| self.next_frame < frame) else { return Ok(()) };
            // The frames of a part that is left out do not bring the wanted frame nearer.
            if can_join(&part.format, &self.format) {
                let passed_frames = part.reader.seek_ahead(&mut self.input, frame - self.next_frame);
                self.losses.count(&part.format, 0, passed_frames);
                self.part_frames += passed_frames;
                self.next_frame += passed_frames;
            }
            self.decode()?;
        }
    }

    /// Decodes until audio is waiting, or until the last part has ended.
    fn decode(&mut self) -> Result<()> {
        while let Some(part) = self.part.as_mut().filter(|_| self.waiting.is_empty()) {
            part.reader.read(&mut self.input, &mut self.waiting, &mut self.findings)?;
            let (format, gap_frames) = (part.format, std::mem::take(&mut self.findings.gap_frames));
            ensure!(self.waiting.len().is_multiple_of(format.channels), DAMAGED);
            let frames = (self.waiting.len() / format.channels) as u64;
            self.part_frames += gap_frames + frames;
            if fit(&mut self.waiting, &format, &self.format) {
                self.losses.count(&format, gap_frames, frames);
                self.silent_frames += gap_frames;
            } else {
                self.losses.leave_out(&format, gap_frames + frames);
            }
            if frames == 0 {
                self.next_part()?;
            }
        }
        Ok(())
    }

    fn next_part(&mut self) -> Result<()> {
        let Some(part) = self.part.take() else { return Ok(()) };
        let is_cut_off = std::mem::take(&mut self.findings.is_cut_off);
        self.losses.end_part(&part, std::mem::take(&mut self.part_frames), is_cut_off);
        if let Some(end) = part.end_offset {
            self.input.seek(end);
        }
        // Anything else after the audio is a tag or padding.
        if let Ok(kind) = recognise::container(&mut self.input) {
            // A later part's cues and loops count from its own start, so they would be at the wrong times.
            self.findings.ignores_metadata = true;
            let next = recognise::open(kind, &mut self.input, &mut self.findings);
            match next.and_then(|next| check_limits(next.format).map(|_| next)) {
                Ok(next) => {
                    self.losses.join(&next.format, &self.format);
                    self.part = Some(next);
                }
                Err(error) => self.findings.remark(format!("a file joined to its end was left out: {error}")),
            }
        }
        if self.part.is_none() { self.losses.judge() } else { Ok(()) }
    }
}

/// Converts a joined part's block to the first part's channels. If the two formats do not go together, it empties
/// the block and returns false.
fn fit(block: &mut Vec<f64>, from: &Format, to: &Format) -> bool {
    if !can_join(from, to) {
        block.clear();
        return false;
    }
    if from.channels != to.channels {
        let mono = from.mix_down(block).map(f64::from);
        *block = mono.flat_map(|sample| std::iter::repeat_n(sample, to.channels)).collect();
    }
    true
}

/// Names the file in any error.
fn explained<T>(name: &str, path: Option<&Path>, result: Result<T>) -> Result<T> {
    result
        .map_err(|error| unreadable::with_advice(error, path))
        .with_context(|| format!("cannot read {name}"))
}
