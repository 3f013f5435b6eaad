//! Reading audio. The format is told by a file's first bytes, not by its name.
//!
//! ```text
//! source -> recognise -> a container (wav, mp4, ogg, ...) -> codec -> edits -> Reader, which keeps the losses
//! ```
//!
//! A file is one [`Part`], or several if files were joined end to end.

mod adts;
mod aiff;
mod caf;
mod chunks;
mod codec;
mod edits;
mod flac;
mod losses;
mod matroska;
mod mp3;
mod mp4;
mod ogg;
mod recognise;
mod source;
mod track;
mod unreadable;
mod wav;

use std::io::{self, Read};
use std::ops::RangeInclusive;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, ensure};

use crate::{Format, Metadata, is_standard, name_of};
use losses::{Findings, Losses};
use source::Source;

const SAMPLE_RATES: RangeInclusive<u32> = 1_000..=384_000;
const CHANNELS: RangeInclusive<usize> = 1..=32;
/// Frames in a block, where the format has no blocks of its own.
const BLOCK_FRAMES: usize = 4096;
const CUT_OFF: &str = "the file is cut off";
const DAMAGED: &str = "the file is damaged";
const NO_AUDIO: &str = "there is no audio in the file";

/// Fills an empty block with the next whole frames, and leaves it empty at the end.
type Decoder = Box<dyn FnMut(&mut Source, &mut Vec<f64>, &mut Findings) -> Result<()>>;

/// The audio that follows one header.
struct Part {
    format: Format,
    /// The frames that the header promises.
    promised: Option<u64>,
    /// The position after its last byte, unless the decoder leaves the source there.
    end: Option<u64>,
    decoder: Decoder,
}

pub struct Reader {
    name: String,
    path: Option<PathBuf>,
    format: Format,
    source: Source,
    /// None after the last.
    part: Option<Part>,
    /// The frames that it has given, silence included.
    part_frames: u64,
    findings: Findings,
    losses: Losses,
    /// Decoded, but not yet read.
    waiting: Vec<f64>,
    /// Frames of silence to be read before that.
    silence: u64,
    frames: u64,
}

impl Reader {
    /// Opens a file, or standard input for `-`. Every error names the file.
    pub fn open(path: &Path) -> Result<Self> {
        if is_standard(path) {
            return Self::of_stream("standard input", io::stdin());
        }
        Self::of_source(&name_of(path), Some(path), Source::open(path))
    }

    pub fn of_stream(name: &str, stream: impl Read + 'static) -> Result<Self> {
        Self::of_source(name, None, Ok(Source::of_stream(stream)))
    }

    fn of_source(name: &str, path: Option<&Path>, source: Result<Source>) -> Result<Self> {
        let open = || {
            let (mut source, mut findings) = (source?, Findings::default());
            ensure!(!source.peek(1)?.is_empty(), "the file is empty");
            let part = recognise::container(&mut source)?(&mut source, &mut findings)?;
            let mut format = check_limits(part.format)?;
            let rest = part.end.and_then(|end| source.fork(end));
            if rest.is_some_and(|mut rest| recognise::container(&mut rest).is_ok()) {
                format.frames = None;
            } else if let Some(frames) = format.frames {
                Losses::foresee(&part, frames)?;
            }
            let mut reader = Self {
                name: name.to_owned(),
                path: path.map(Path::to_owned),
                format,
                source,
                part: Some(part),
                part_frames: 0,
                findings,
                losses: Losses::default(),
                waiting: Vec::new(),
                silence: 0,
                frames: 0,
            };
            // So that a bad file is refused before anything is written.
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

    /// What a pipe holds after its audio is here only once that has been read.
    #[must_use]
    pub fn metadata(&self) -> &Metadata {
        &self.findings.metadata
    }

    /// What was wrong with the file as far as it has been read, and what that lost. Each names the file.
    #[must_use]
    pub fn warnings(&self) -> Vec<String> {
        let warnings = self.losses.warnings().into_iter().chain(self.findings.warnings());
        warnings.map(|warning| format!("{}: {warning}", self.name)).collect()
    }

    /// The share that has been read, if there is a way to tell.
    #[must_use]
    pub fn progress(&self) -> Option<f64> {
        let share = self.format.frames.map(|frames| (self.frames as f64 / frames as f64).min(1.0));
        share.or(self.source.progress())
    }

    /// Replaces `block` with the next frames. It is left empty at the end.
    pub fn read(&mut self, block: &mut Vec<f64>) -> Result<()> {
        block.clear();
        let decoded = guarded(|| self.decode());
        explained(&self.name, self.path.as_deref(), decoded)?;
        if self.silence > 0 {
            let frames = self.silence.min(BLOCK_FRAMES as u64);
            block.resize(frames as usize * self.format.channels, 0.0);
            self.silence -= frames;
        } else {
            std::mem::swap(block, &mut self.waiting);
        }
        self.frames += (block.len() / self.format.channels) as u64;
        Ok(())
    }

    /// Sees that audio is waiting, unless the last part has ended.
    fn decode(&mut self) -> Result<()> {
        while let Some(part) = self.part.as_mut().filter(|_| self.waiting.is_empty()) {
            (part.decoder)(&mut self.source, &mut self.waiting, &mut self.findings)?;
            let (format, gap) = (part.format, std::mem::take(&mut self.findings.gap));
            ensure!(self.waiting.len().is_multiple_of(format.channels), DAMAGED);
            let frames = (self.waiting.len() / format.channels) as u64;
            self.part_frames += gap + frames;
            if fit(&mut self.waiting, &format, &self.format) {
                self.losses.count(&format, gap, frames);
                self.silence += gap;
            } else {
                self.losses.leave_out(&format, gap + frames);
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
        if let Some(end) = part.end {
            self.source.seek(end);
        }
        // Anything else after the audio is a tag or padding.
        if let Ok(open) = recognise::container(&mut self.source) {
            // The first part's markers are the only ones that stay in place.
            self.findings.ignores_metadata = true;
            let next = open(&mut self.source, &mut self.findings);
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

/// Mono audio in memory.
#[derive(Clone)]
pub struct Clip {
    pub name: String,
    pub sample_rate: u32,
    pub samples: Vec<f32>,
    /// As [`Reader::warnings`].
    pub warnings: Vec<String>,
}

impl Clip {
    /// No more of a file than this is taken.
    const LONGEST_S: usize = 300;

    pub fn read(path: &Path) -> Result<Self> {
        let mut reader = Reader::open(path)?;
        let (sample_rate, mut samples, mut block) = (reader.format.sample_rate, Vec::new(), Vec::new());
        loop {
            reader.read(&mut block)?;
            samples.extend(reader.format.mix_down(&block));
            if block.is_empty() || samples.len() >= Self::LONGEST_S * sample_rate as usize {
                let name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
                return Ok(Self { name, sample_rate, samples, warnings: reader.warnings() });
            }
        }
    }
}

/// Gives a joined part's block the first part's channels, or empties it if the two do not go together.
fn fit(block: &mut Vec<f64>, from: &Format, to: &Format) -> bool {
    if !losses::can_join(from, to) {
        block.clear();
        return false;
    }
    if from.channels != to.channels {
        let mono = from.mix_down(block).map(f64::from);
        *block = mono.flat_map(|sample| std::iter::repeat_n(sample, to.channels)).collect();
    }
    true
}

fn check_limits(format: Format) -> Result<Format> {
    let Format { sample_rate, channels, .. } = &format;
    let (low, high) = SAMPLE_RATES.into_inner();
    ensure!(
        SAMPLE_RATES.contains(sample_rate),
        "its sample rate of {sample_rate} Hz is outside {low} to {high} Hz"
    );
    ensure!(
        CHANNELS.contains(channels),
        "it has {channels} channels, and the limits are 1 to {}",
        CHANNELS.end()
    );
    Ok(format)
}

/// Some decoders panic on a damaged file, and that is an error like any other.
fn guarded<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|_| Err(anyhow!(DAMAGED)))
}

/// Names the file in any error.
fn explained<T>(name: &str, path: Option<&Path>, result: Result<T>) -> Result<T> {
    result
        .map_err(|error| unreadable::with_advice(error, path))
        .with_context(|| format!("cannot read {name}"))
}
