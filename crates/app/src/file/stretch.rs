//! `fretshift stretch`: length and pitch, changed independently.

use std::process::ExitCode;

use anyhow::Result;
use clap::builder::TypedValueParser;
use fretshift::control::Control;
use fretshift_dsp::{Choice, Method, Stretch, Stretcher, WindowShape};
use fretshift_files::Format;

use super::batch::{Files, one_of};
use super::control_flags::ValueOf;
use super::job::Effect;
use super::stage::{Gain, Stages};

const EXAMPLES: &str = "\
Examples:
  fretshift stretch solo.mp3 slow.wav --factor 2            half speed, at the same pitch
  fretshift stretch backing.m4a in-e.flac --semitones 1     a half step up, at the same speed
  fretshift stretch voice.wav low.wav --semitones -4 --formants
  fretshift stretch talk.wav quick.wav --factor 0.8 --method overlap-add
  fretshift stretch in.wav out.wav --semitones 3 --window 1024 --overlap 768 --no-phase-lock";

/// Change the length and the pitch of files, independently
#[derive(clap::Args)]
#[command(after_help = EXAMPLES, override_usage = "fretshift stretch [OPTIONS] IN OUT\n       fretshift stretch [OPTIONS] IN... FOLDER")]
pub struct StretchCommand {
    #[command(flatten)]
    files: Files,
    /// Output length over input length, 0.25 to 4
    #[arg(long, default_value_t = 1.0, allow_negative_numbers = true)]
    factor: f64,
    /// The change of pitch, -24 to 24; fractions too
    #[arg(long, default_value = "0", allow_hyphen_values = true, value_parser = ValueOf(Control::of("semitones")))]
    semitones: f32,
    /// The change of level, -24 to 12
    #[arg(long, value_name = "DB", default_value = "0", allow_hyphen_values = true, value_parser = ValueOf(Control::of("output")))]
    output: f32,
    /// The vocoder keeps chords clean; overlap-add keeps the waveform, and suits speech and drums
    #[arg(long, default_value = "vocoder", ignore_case = true, value_parser = choice::<Method>())]
    method: Method,
    /// Samples in a frame, 16 to 262144 [default: about 128 ms, or 40 ms for overlap-add]
    #[arg(long, value_name = "SAMPLES")]
    window: Option<usize>,
    /// Samples that frames share, from half the window up [default: 15/16, or half for overlap-add]
    #[arg(long, value_name = "SAMPLES", requires = "window")]
    overlap: Option<usize>,
    /// The vocoder's window; sine is the square root of Hann
    #[arg(long, value_name = "SHAPE", default_value = "hann", ignore_case = true, value_parser = choice::<WindowShape>())]
    window_shape: WindowShape,
    /// Turn each of the vocoder's bins by itself, not each partial as one
    #[arg(long)]
    no_phase_lock: bool,
    /// Stretch attacks like everything else
    #[arg(long)]
    no_sharp_attacks: bool,
    /// Work on each channel by itself, for channels that have nothing to do with one another
    #[arg(long)]
    unlinked: bool,
    /// Keep the formants in place while the pitch moves; vocoder only
    #[arg(long)]
    formants: bool,
    /// How finely formants are traced, 16 to 240, counted at 48 kHz
    #[arg(long, value_name = "ORDER", default_value_t = Stretch::new(1.0, 0.0).cepstral_order)]
    cepstral_order: u16,
}

fn choice<T: Choice + Send + Sync>() -> impl TypedValueParser<Value = T> {
    one_of(T::NAMES.iter().copied().zip(T::ALL.iter().copied()).collect())
}

impl StretchCommand {
    pub fn run(&self) -> Result<ExitCode> {
        super::guard_process()?;
        // A bad value is told once, and not for each file.
        Stretcher::new(48_000.0, 1, &self.stretch())?;
        self.files.run(self)
    }

    fn stretch(&self) -> Stretch {
        let mut stretch = Stretch::new(self.factor, self.semitones.into());
        stretch.method = self.method;
        stretch.window = self.window;
        stretch.overlap = self.overlap;
        stretch.window_shape = self.window_shape;
        stretch.phase_lock = !self.no_phase_lock;
        stretch.sharp_attacks = !self.no_sharp_attacks;
        stretch.linked = !self.unlinked;
        stretch.formants = self.formants;
        stretch.cepstral_order = self.cepstral_order;
        stretch
    }
}

impl Effect for StretchCommand {
    fn stages(&self, &Format { sample_rate, channels, .. }: &Format) -> Result<Stages> {
        let mut stages = Stages::new(channels);
        if (self.factor, self.semitones) != (1.0, 0.0) {
            stages.push(Stretcher::new(sample_rate.into(), channels, &self.stretch())?, channels);
        }
        if self.output != 0.0 {
            stages.push(Gain(10f32.powf(self.output / 20.0)), channels);
        }
        Ok(stages)
    }

    fn output_format(&self, input: &Format) -> Format {
        Format { frames: input.frames.map(|frames| (frames as f64 * self.factor).round() as u64), ..*input }
    }
}
