//! Writing WAV and FLAC. A file is either whole or as it was.

mod quantiser;
mod wav;

use std::fs::{self, File};
use std::io::{self, BufWriter, IsTerminal, Seek, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, bail, ensure};
use flac_codec::encode::{FlacSampleWriter, Options};
use fretshift_save::{Existing, Unfinished};

use crate::{Depth, Format, is_standard, name_of};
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

    /// The one that a file's extension names, in any case.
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

/// Replaces a block with the next frames, and leaves it empty at the end.
type Blocks<'a> = &'a mut dyn FnMut(&mut Vec<f64>) -> Result<()>;

impl Target {
    #[must_use]
    pub fn name(&self) -> String {
        if is_standard(&self.path) { "standard output".to_owned() } else { name_of(&self.path) }
    }

    /// Writes all that `next` gives, in `format`. It is dithered if that is less precise than `source`.
    /// An error of `next` is passed on as it is, and any other names the file.
    pub fn write(
        &self,
        format: Format,
        source: Depth,
        mut next: impl FnMut(&mut Vec<f64>) -> Result<()>,
    ) -> Result<Clipping> {
        let (mut quantiser, mut has_failed) = (Quantiser::new(format.depth, source), false);
        let written =
            self.deliver(format, &mut quantiser, &mut |block| next(block).inspect_err(|_| has_failed = true));
        if has_failed { written } else { written.with_context(|| format!("cannot write {}", self.name())) }?;
        Ok(quantiser.clipping())
    }

    fn deliver(&self, format: Format, quantiser: &mut Quantiser, next: Blocks) -> Result<()> {
        if self.container == Container::Flac {
            ensure!(format.channels <= 8, "FLAC holds 8 channels at most, not {}", format.channels);
            ensure!(!format.depth.is_float(), "FLAC cannot hold floating-point samples");
        }
        if is_standard(&self.path) {
            ensure!(!io::stdout().is_terminal(), "it is a terminal; redirect it, or name a file");
            return self.to_stream(io::stdout().lock(), format, quantiser, next);
        }
        match fs::metadata(&self.path) {
            Ok(there) if there.is_dir() => bail!("it is a folder"),
            Ok(there) if !there.is_file() => {
                self.to_stream(File::options().write(true).open(&self.path)?, format, quantiser, next)
            }
            Ok(_) if self.existing == Existing::Keep => bail!(EXISTS),
            _ => {
                let unfinished = Unfinished::beside(&self.path)?;
                self.to_file(unfinished.file(), format, quantiser, next)?;
                unfinished.finish(self.existing).map_err(|error| match error.kind() {
                    io::ErrorKind::AlreadyExists => anyhow!(EXISTS),
                    _ => error.into(),
                })
            }
        }
    }

    fn to_file(&self, file: &File, format: Format, quantiser: &mut Quantiser, next: Blocks) -> Result<()> {
        let mut file = BufWriter::with_capacity(1 << 16, file);
        if self.container == Container::Wav {
            let header = wav::Header::for_file(format);
            let frames = wav::write(&mut file, &header, quantiser, next)?;
            file.rewind()?;
            file.write_all(&header.bytes(Some(frames)))?;
        } else {
            write_flac(&mut file, format, quantiser, next)?;
        }
        Ok(file.flush()?)
    }

    fn to_stream(
        &self,
        mut stream: impl Write,
        format: Format,
        quantiser: &mut Quantiser,
        next: Blocks,
    ) -> Result<()> {
        if self.container == Container::Wav {
            wav::write(&mut stream, &wav::Header::for_stream(format), quantiser, next)?;
        } else {
            // FLAC's header is finished last.
            let mut spool = tempfile::tempfile()?;
            self.to_file(&spool, format, quantiser, next)?;
            spool.rewind()?;
            io::copy(&mut spool, &mut stream)?;
        }
        Ok(stream.flush()?)
    }
}

fn write_flac(
    file: impl Write + Seek,
    format: Format,
    quantiser: &mut Quantiser,
    next: Blocks,
) -> Result<()> {
    let explain = |error: flac_codec::Error| match error {
        flac_codec::Error::Io(error) => error.into(),
        other => anyhow!("{other}"),
    };
    let (bits, channels) = (format.depth.bits(), format.channels as u8);
    let total = format.frames.map(|frames| frames * u64::from(channels));
    // With more than one partition, the encoder writes an invalid frame for some short last blocks.
    let options = Options::default().max_partition_order(0)?;
    let mut flac =
        FlacSampleWriter::new(file, options, format.sample_rate, bits, channels, total).map_err(explain)?;
    let (mut block, mut samples) = (Vec::new(), Vec::new());
    loop {
        next(&mut block)?;
        if block.is_empty() {
            return flac.finalize().map_err(explain);
        }
        samples.clear();
        samples.extend(block.iter().map(|&sample| quantiser.round(sample)));
        flac.write(&samples).map_err(explain)?;
    }
}
