//! One file's way from the reader, through an effect's stages, to the writer.

use std::cell::RefCell;
use std::path::PathBuf;

use anyhow::{Context, Result};
use fretshift_dsp::LOUDEST;
use fretshift_files::{Clipping, Container, Depth, Format, Reader, Target};

use super::progress::FileProgress;
use super::stage::Stages;

const TAIL_BLOCK: usize = 1 << 14;

/// What a command does to each file.
pub trait Effect {
    /// The stages for such an input. With none, the samples are copied exactly.
    fn stages(&self, input: &Format) -> Result<Stages>;
    fn output_format(&self, input: &Format) -> Format;
    /// The silence to add after such an input.
    fn tail_frames(&self, _input: &Format) -> Result<usize> {
        Ok(0)
    }
    /// What the user should know before the work on such an input begins.
    fn cautions(&self, input: &Format) -> Vec<String>;
    /// Anything that the user should know about an input of this length.
    fn remark(&self, _seconds: f64) -> Option<String> {
        None
    }
}

pub struct Job {
    pub input: PathBuf,
    pub target: Target,
    pub depth: Option<Depth>,
}

impl Job {
    /// Returns what the user should be warned of.
    pub fn run(&self, effect: &impl Effect, progress: &mut FileProgress) -> Result<Vec<String>> {
        let reader = Reader::open(&self.input)?;
        let input = reader.format();
        let mut stages =
            effect.stages(&input).with_context(|| format!("cannot work on {}", reader.name()))?;
        effect.cautions(&input).iter().for_each(|text| progress.say(&format!("{}: {text}", reader.name())));
        // Few programs read FLAC of 32 bits.
        let deepest = if self.target.container == Container::Flac { Depth::Int24 } else { Depth::Float64 };
        let depth = self.depth.unwrap_or(input.depth.min(deepest));
        let mut tail_frames = effect.tail_frames(&input)?;
        let lengthened = Format { frames: input.frames.map(|frames| frames + tail_frames as u64), ..input };
        let output = Format { depth, ..effect.output_format(&lengthened) };

        // A sample of the input lands in the output at the length that an input cut off there would give.
        let moved =
            |frames| effect.output_format(&Format { frames: Some(frames), ..input }).frames.unwrap_or(frames);
        let metadata = RefCell::new(reader.metadata().moved(moved));

        let (mut samples, mut faults, mut input_warnings) = (0, 0, Vec::new());
        // This is None once the input has ended, and the silence after it too.
        let (mut open_reader, mut has_ended) = (Some(reader), false);
        let written = self.target.write_with_metadata(output, input.depth, &metadata, |block| {
            block.clear();
            while let Some(reader) = open_reader.as_mut().filter(|_| block.is_empty()) {
                if !has_ended {
                    reader.read(block)?;
                    has_ended = block.is_empty();
                }
                if has_ended {
                    // A block at a time, so that a long tail takes no more memory.
                    let frames = tail_frames.min(TAIL_BLOCK);
                    block.resize(frames * input.channels, 0.0);
                    tail_frames -= frames;
                }
                progress.reach(reader.progress());
                samples += if has_ended { 0 } else { block.len() as u64 };
                if block.is_empty() {
                    metadata.replace(reader.metadata().moved(moved));
                    (input_warnings, open_reader) = (reader.warnings(), None);
                }
                if stages.is_empty() {
                    faults += block.iter().filter(|sample| sample.is_nan() && !depth.is_float()).count();
                } else {
                    faults += block
                        .iter()
                        .filter(|&&sample| !(-LOUDEST..=LOUDEST).contains(&(sample as f32)))
                        .count();
                    stages.run(block);
                }
            }
            Ok(())
        })?;

        let (name, seconds) =
            (self.target.name(), samples as f64 / input.channels as f64 / f64::from(input.sample_rate));
        let warnings = [
            clipping_warning(written.clipping),
            (faults > 0)
                .then(|| format!("{faults} samples were NaN or above +60 dBFS, and were taken as silence")),
            (self.depth.is_none() && input.depth > deepest)
                .then(|| "dithered to 24 bits for FLAC".to_owned()),
            effect.remark(seconds),
        ];
        let warnings = warnings.into_iter().flatten().chain(written.warnings);
        Ok(input_warnings.into_iter().chain(warnings.map(|warning| format!("{name}: {warning}"))).collect())
    }
}

fn clipping_warning(Clipping { samples, peak }: Clipping) -> Option<String> {
    let over_db = (200.0 * peak.log10()).ceil() / 10.0;
    (samples > 0).then(|| {
        format!("{samples} samples clipped, by up to {over_db} dB; lower --output by that, or write WAV with --depth float")
    })
}
