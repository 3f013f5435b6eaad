//! Reading audio. The format is told by a file's first bytes, not by its name.

mod aiff;
mod flac;
mod m4a;
mod mp3;
mod source;
mod vorbis;
mod wav;

use std::io::{self, Read};
use std::ops::RangeInclusive;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;

use anyhow::{Context, Result, anyhow, bail, ensure};

use crate::{Format, is_standard, name_of};
use source::{Progress, Source};

const SAMPLE_RATES: RangeInclusive<u32> = 1_000..=384_000;
const CHANNELS: RangeInclusive<usize> = 1..=32;
/// Frames in a block, where the format has no blocks of its own.
const BLOCK_FRAMES: usize = 4096;
const CUT_OFF: &str = "the file is cut off";
const DAMAGED: &str = "the file is damaged";
const NO_AUDIO: &str = "there is no audio in the file";
const UNKNOWN: &str = "this is not a WAV, AIFF, FLAC, MP3, Ogg Vorbis or M4A file";

/// Adds the next whole frames to a block, and nothing at the end.
type Decoder = Box<dyn FnMut(&mut Vec<f64>) -> Result<()>>;

pub struct Reader {
    name: String,
    format: Format,
    decoder: Decoder,
    progress: Progress,
    /// The first block is decoded on opening, so that a bad file is refused before anything is written.
    first: Vec<f64>,
    frames: u64,
}

impl Reader {
    /// Opens a file, or standard input for `-`. Every error names the file.
    pub fn open(path: &Path) -> Result<Self> {
        if is_standard(path) {
            return Self::of_stream("standard input", io::stdin());
        }
        Self::of_source(name_of(path), Source::open(path))
    }

    pub fn of_stream(name: &str, stream: impl Read + 'static) -> Result<Self> {
        Self::of_source(name.to_owned(), Ok(Source::of_stream(stream)))
    }

    fn of_source(name: String, source: Result<Source>) -> Result<Self> {
        let open = || {
            let source = source?;
            let progress = source.progress();
            let (format, mut decoder) = recognise(source)?;
            check_limits(&format)?;
            let mut first = Vec::new();
            decoder(&mut first)?;
            ensure!(!first.is_empty(), if format.frames.unwrap_or(0) > 0 { CUT_OFF } else { NO_AUDIO });
            Ok(Self { name: name.clone(), format, decoder, progress, first, frames: 0 })
        };
        guarded(&name, open)
    }

    #[must_use]
    pub fn name(&self) -> &str {
        &self.name
    }

    #[must_use]
    pub fn format(&self) -> Format {
        self.format
    }

    /// The share that has been read, if there is a way to tell.
    #[must_use]
    pub fn progress(&self) -> Option<f64> {
        self.format.frames.map(|frames| self.frames as f64 / frames as f64).or(self.progress.share())
    }

    /// Replaces `block` with the next frames. It is left empty at the end.
    pub fn read(&mut self, block: &mut Vec<f64>) -> Result<()> {
        block.clear();
        block.append(&mut self.first);
        guarded(&self.name, || {
            if block.is_empty() {
                (self.decoder)(block)?;
            }
            ensure!(block.len().is_multiple_of(self.format.channels), DAMAGED);
            self.frames += (block.len() / self.format.channels) as u64;
            let promised = self.format.frames.unwrap_or(self.frames);
            ensure!(self.frames <= promised, DAMAGED);
            ensure!(!block.is_empty() || self.frames == promised, CUT_OFF);
            Ok(())
        })
    }
}

/// Mono audio in memory.
#[derive(Clone)]
pub struct Clip {
    pub name: String,
    pub sample_rate: u32,
    pub samples: Vec<f32>,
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
                return Ok(Self { name, sample_rate, samples });
            }
        }
    }
}

fn recognise(mut source: Source) -> Result<(Format, Decoder)> {
    /// Padding or a broken frame may come before an MP3's first whole one.
    const MP3_SEARCH: usize = 16_384;
    ensure!(!source.peek(1)?.is_empty(), "the file is empty");
    source.skip_id3_tags()?;
    match source.peek(12)? {
        [b'R', b'I', b'F', b'F' | b'X', _, _, _, _, b'W', b'A', b'V', b'E']
        | [b'R', b'F', b'6', b'4', ..]
        | [b'B', b'W', b'6', b'4', ..] => wav::open(source),
        [b'f', b'L', b'a', b'C', ..] => flac::open(source),
        [b'F', b'O', b'R', b'M', _, _, _, _, b'A', b'I', b'F', _] => aiff::open(source.into_file()?),
        [b'O', b'g', b'g', b'S', ..] => vorbis::open(source.into_file()?),
        [_, _, _, _, b'f', b't', b'y', b'p', ..] => m4a::open(source.into_file()?),
        [] => bail!(NO_AUDIO),
        _ => {
            let head = source.peek(MP3_SEARCH)?;
            let is_mp3 = !head.starts_with(b"RIFF") && nanomp3::detect(head);
            ensure!(is_mp3, UNKNOWN);
            mp3::open(source.into_file()?)
        }
    }
}

fn check_limits(format: &Format) -> Result<()> {
    let Format { sample_rate, channels, .. } = format;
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
    Ok(())
}

/// Names the file in any error. Some decoders panic on a damaged file, and that is an error like any other.
fn guarded<T>(name: &str, work: impl FnOnce() -> Result<T>) -> Result<T> {
    let plain = |error: anyhow::Error| match error.root_cause().downcast_ref::<io::Error>() {
        Some(cause) if cause.kind() == io::ErrorKind::UnexpectedEof => anyhow!(CUT_OFF),
        _ => error,
    };
    let result = catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|_| Err(anyhow!(DAMAGED)));
    result.map_err(plain).with_context(|| format!("cannot read {name}"))
}

/// Puts the channels of each frame in WAV's order. `order` gives, for each, its place in the file.
fn reorder(block: &mut [f64], order: &[usize]) {
    let mut stored = [0.0; 8];
    for frame in block.chunks_exact_mut(order.len().max(1)).filter(|_| !order.is_empty()) {
        stored[..frame.len()].copy_from_slice(frame);
        frame.iter_mut().zip(order).for_each(|(sample, &place)| *sample = stored[place]);
    }
}
