//! Writing WAV and FLAC. A file is either whole or as it was.

mod blocks;
mod quantiser;
mod wav;

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::{self, BufWriter, IsTerminal, Seek, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, bail, ensure};
use flac_codec::encode::{FlacSampleWriter, Options};
use fretshift_save::{Existing, Unfinished};

use crate::format::{Depth, Format};
use crate::metadata::{Chunk, Metadata, Side};
use crate::paths::{is_standard, name_of};
use blocks::Blocks;
pub use quantiser::Clipping;
use quantiser::Quantiser;

const EXISTS: &str = "it already exists; add --force to replace it";

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Container {
    Wav,
    Flac,
}

impl Container {
    #[must_use]
    pub fn extension(self) -> &'static str {
        if self == Self::Wav { "wav" } else { "flac" }
    }

    /// The container that a file's extension names, in any case.
    #[must_use]
    pub fn named_by(path: &Path) -> Option<Self> {
        let extension = path.extension()?;
        [Self::Wav, Self::Flac]
            .into_iter()
            .find(|container| extension.eq_ignore_ascii_case(container.extension()))
    }
}

/// Where audio is to go: a file, a device or pipe, or standard output for `-`.
pub struct Target {
    pub path: PathBuf,
    pub container: Container,
    pub existing: Existing,
}

pub struct Written {
    pub clipping: Clipping,
    /// What could not be written, such as metadata that the container has no form for.
    pub warnings: Vec<String>,
}

/// The state of one output while it is written.
struct Delivery<'a> {
    container: Container,
    format: Format,
    quantiser: Quantiser,
    metadata: &'a RefCell<Metadata>,
    next: Blocks<'a>,
    warnings: Vec<String>,
}

impl Target {
    #[must_use]
    pub fn name(&self) -> String {
        if is_standard(&self.path) { "standard output".to_owned() } else { name_of(&self.path) }
    }

    /// Writes all that `next` returns, in `format`. It is dithered if that is less precise than `source_depth`.
    /// An error of `next` is passed on as it is, and any other names the file.
    pub fn write(
        &self,
        format: Format,
        source_depth: Depth,
        next: impl FnMut(&mut Vec<f64>) -> Result<()>,
    ) -> Result<Clipping> {
        Ok(self.write_with_metadata(format, source_depth, &RefCell::default(), next)?.clipping)
    }

    /// Writes as [`Self::write`] does, and adds the metadata, to which `next` may add what it finds after the audio.
    pub fn write_with_metadata(
        &self,
        format: Format,
        source_depth: Depth,
        metadata: &RefCell<Metadata>,
        mut next: impl FnMut(&mut Vec<f64>) -> Result<()>,
    ) -> Result<Written> {
        let mut has_failed = false;
        let mut delivery = Delivery {
            container: self.container,
            format,
            quantiser: Quantiser::new(format.depth, source_depth),
            metadata,
            next: &mut |block| next(block).inspect_err(|_| has_failed = true),
            warnings: Vec::new(),
        };
        let result = self.deliver(&mut delivery);
        let written = Written { clipping: delivery.quantiser.clipping(), warnings: delivery.warnings };
        if has_failed { result } else { result.with_context(|| format!("cannot write {}", self.name())) }?;
        Ok(written)
    }

    fn deliver(&self, delivery: &mut Delivery) -> Result<()> {
        let format = delivery.format;
        if self.container == Container::Flac {
            ensure!(format.channels <= 8, "FLAC holds 8 channels at most, not {}", format.channels);
            ensure!(!format.depth.is_float(), "FLAC cannot hold floating-point samples");
        }
        if is_standard(&self.path) {
            ensure!(!io::stdout().is_terminal(), "it is a terminal; redirect it, or name a file");
            return delivery.fill_stream(&mut io::stdout().lock());
        }
        match fs::metadata(&self.path) {
            Ok(there) if there.is_dir() => bail!("it is a folder"),
            Ok(there) if !there.is_file() => {
                delivery.fill_stream(&mut File::options().write(true).open(&self.path)?)
            }
            Ok(_) if self.existing == Existing::Keep => bail!(EXISTS),
            _ => {
                let unfinished = Unfinished::beside(&self.path)?;
                delivery.fill_file(unfinished.file())?;
                unfinished.finish(self.existing).map_err(|error| match error.kind() {
                    io::ErrorKind::AlreadyExists => anyhow!(EXISTS),
                    _ => error.into(),
                })
            }
        }
    }
}

impl Delivery<'_> {
    fn fill_file(&mut self, file: &File) -> Result<()> {
        let mut file = BufWriter::with_capacity(1 << 16, file);
        if self.container == Container::Wav {
            let mut header = wav::Header::for_file(self.format, self.chunk_bytes(Side::Before));
            let frames = wav::write(&mut file, &header, &mut self.quantiser, self.next)?;
            let trailing = self.chunk_bytes(Side::After);
            file.write_all(&trailing)?;
            header.trailing_bytes = trailing.len() as u64;
            file.rewind()?;
            file.write_all(&header.bytes(Some(frames)))?;
        } else {
            self.write_flac(&mut file)?;
        }
        Ok(file.flush()?)
    }

    fn fill_stream(&mut self, stream: &mut dyn Write) -> Result<()> {
        if self.container == Container::Wav {
            let early_chunks = self.metadata.borrow().chunks.len();
            let header = wav::Header::for_stream(
                self.format,
                [Side::Before, Side::After].map(|side| self.chunk_bytes(side)).concat(),
            );
            let frames = wav::write(stream, &header, &mut self.quantiser, self.next)?;
            self.warn_of_chunks("they came too late for a pipe", |index, _| index >= early_chunks);
            if let Some(stated) = self.format.frames.filter(|&stated| stated != frames) {
                self.warnings.push(format!(
                    "its header went out with a length of {stated} frames, but {frames} followed"
                ));
            }
        } else {
            // FLAC's header is finished last, which a pipe does not allow, so the audio goes through a file.
            let mut spool = tempfile::tempfile()?;
            self.fill_file(&spool)?;
            spool.rewind()?;
            io::copy(&mut spool, stream)?;
        }
        Ok(stream.flush()?)
    }

    fn write_flac(&mut self, file: impl Write + Seek) -> Result<()> {
        let explain = |error: flac_codec::Error| match error {
            flac_codec::Error::Io(error) => error.into(),
            other => anyhow!("{other}"),
        };
        let Format { sample_rate, channels, depth, frames, .. } = self.format;
        // The encoder insists on any length that it is given, so it gets padding for a seek table instead.
        let seek_points = frames.map_or(0, |frames| frames / u64::from(10 * sample_rate)).min(1 << 16) as u32;
        // With more than one partition, the encoder writes an invalid frame for some short last blocks.
        let options = Options::default().max_partition_order(0)?.padding(4096 + 18 * seek_points)?;
        let early_chunks = self.metadata.borrow().chunks.len();
        let comments: Vec<_> =
            self.metadata.borrow().chunks.iter().filter_map(Chunk::comments).flatten().collect();
        let options = comments.iter().fold(options, |options, tag| options.tag(&tag.name, &tag.value));
        let mut flac = FlacSampleWriter::new(file, options, sample_rate, depth.bits(), channels as u8, None)
            .map_err(explain)?;
        let (mut block, mut samples) = (Vec::new(), Vec::new());
        loop {
            (self.next)(&mut block)?;
            if block.is_empty() {
                self.warn_of_chunks("write WAV to keep them", |index, chunk| {
                    index >= early_chunks || chunk.comments().is_none()
                });
                return flac.finalize().map_err(explain);
            }
            samples.clear();
            samples.extend(block.iter().map(|&sample| self.quantiser.round(sample)));
            flac.write(&samples).map_err(explain)?;
        }
    }

    fn chunk_bytes(&self, side: Side) -> Vec<u8> {
        self.metadata
            .borrow()
            .chunks
            .iter()
            .filter(|chunk| chunk.side == side)
            .flat_map(Chunk::bytes)
            .collect()
    }

    fn warn_of_chunks(&mut self, why: &str, is_lost: impl Fn(usize, &Chunk) -> bool) {
        let metadata = self.metadata.borrow();
        let lost = metadata.chunks.iter().enumerate().filter(|(index, chunk)| is_lost(*index, chunk));
        let names: BTreeSet<_> = lost.map(|(_, chunk)| chunk.name()).collect();
        if !names.is_empty() {
            self.warnings
                .push(format!("written without the input's {}; {why}", Vec::from_iter(names).join(", ")));
        }
    }
}
