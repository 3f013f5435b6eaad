//! `fretshift stretch`: length and pitch, changed independently.

use std::ops::RangeInclusive;
use std::process::ExitCode;

use anyhow::{Result, ensure};
use clap::builder::TypedValueParser;
use fretshift_dsp::{Choice, Method, Stretch, Stretcher, WindowShape};
use fretshift_files::Format;
use fretshift_patch::control::Control;

use super::batch::{Files, one_of};
use super::control_flags::ValueOf;
use super::job::Effect;
use super::stage::{Gain, Stages};
use super::stretch_time;
use crate::ratio;
use crate::typed::Typed;

/// The factors that the stretcher takes, and so the speeds too.
const RATIOS: RangeInclusive<f64> = 0.25..=4.0;

const EXAMPLES: &str = "\
Examples:
  fretshift stretch solo.mp3 slow.wav --speed 75%           slower, at the same pitch
  fretshift stretch note.wav long.wav --factor 2            twice as long
  fretshift stretch backing.m4a in-e.flac --semitones 1     a half step up, at the same speed
  fretshift stretch voice.wav low.wav --semitones -4 --formants
  fretshift stretch talk.wav quick.wav --factor 0.8 --method overlap-add
  fretshift stretch in.wav out.wav --semitones 3 --window 1024 --overlap 768 --no-phase-lock";

/// Change the length and the pitch of files, independently
#[derive(clap::Args)]
#[command(after_help = super::with_formats(EXAMPLES), override_usage = "fretshift stretch [OPTIONS] IN OUT\n       fretshift stretch [OPTIONS] IN... FOLDER")]
pub struct StretchCommand {
    #[command(flatten)]
    files: Files,
    #[arg(long, default_value = "1", allow_hyphen_values = true, value_parser = ratio::parse)]
    #[arg(help = format!("Output length over input length, {}: 2 is twice as long", ratios()))]
    factor: f64,
    #[arg(long, conflicts_with = "factor", allow_hyphen_values = true, value_parser = ratio::parse)]
    #[arg(help = format!("The speed, {}, in place of --factor: 0.75, 75%, 2x or 90/120", ratios()))]
    speed: Option<f64>,
    #[arg(long, default_value = "0", allow_hyphen_values = true, value_parser = ValueOf(Control::of("semitones")))]
    #[arg(help = format!("The change of pitch, {}; fractions too", Control::of("semitones").accepted()))]
    semitones: f32,
    #[arg(long, value_name = "DB", default_value = "0", allow_hyphen_values = true, value_parser = ValueOf(Control::of("output")))]
    #[arg(help = format!("The change of level, {}", Control::of("output").accepted()))]
    output: f32,
    /// The vocoder keeps chords clean; overlap-add keeps the waveform, and suits speech and drums
    #[arg(long, default_value = "vocoder", ignore_case = true, value_parser = choice::<Method>())]
    method: Method,
    /// Samples in a frame, 16 to 262144 [default: about 128 ms, or 40 ms for overlap-add]
    #[arg(long, value_name = "SAMPLES")]
    window: Option<usize>,
    /// Samples that frames share, or a percentage, from half the window up [default: 15/16, or half for overlap-add]
    #[arg(long, value_name = "SAMPLES", requires = "window", value_parser = Overlap::parse)]
    overlap: Option<Overlap>,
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
    #[arg(long, value_name = "ORDER", default_value_t = Stretch::new(1.0, 0.0).cepstral_order)]
    #[arg(help = format!("How finely formants are traced, {}, counted at 48 kHz", Control::of("formant_detail").accepted()))]
    cepstral_order: u16,
}

#[derive(Clone, Copy)]
enum Overlap {
    Samples(usize),
    Share(f64),
}

impl Overlap {
    fn parse(text: &str) -> Result<Self, &'static str> {
        let share = || ratio::parse(text).ok().filter(|share| (0.0..1.0).contains(share)).map(Self::Share);
        text.parse()
            .ok()
            .map(Self::Samples)
            .or_else(share)
            .ok_or("write a number of samples, or a share such as 75%")
    }

    fn samples(self, window: usize) -> usize {
        match self {
            Self::Samples(samples) => samples,
            Self::Share(share) => ((share * window as f64).round() as usize).min(window.saturating_sub(1)),
        }
    }
}

fn ratios() -> String {
    format!("{} to {}", RATIOS.start(), RATIOS.end())
}

fn require_ratio(what: &str, ratio: f64) -> Result<()> {
    let may_be_percent = ratio >= 100.0 * RATIOS.start() && ratio <= 100.0 * RATIOS.end();
    let tip = if may_be_percent { format!("; for a percentage, write {ratio}%") } else { String::new() };
    ensure!(RATIOS.contains(&ratio), "the {what} must be from {}, not {ratio}{tip}", ratios());
    Ok(())
}

fn choice<T: Choice + Send + Sync>() -> impl TypedValueParser<Value = T> {
    one_of(T::NAMES.iter().copied().zip(T::ALL.iter().copied()).collect())
}

impl StretchCommand {
    pub fn run(&self, typed: &Typed) -> Result<ExitCode> {
        super::guard_process()?;
        self.files.refuse_stray_words(typed)?;
        // A bad value is told once, and not for each file.
        require_ratio("speed", self.speed.unwrap_or(1.0))?;
        require_ratio("factor", self.factor)?;
        Stretcher::new(48_000.0, 1, &self.stretch())?;
        self.files.run(self, &[], &typed.idle_flags(|id| self.why_no_effect(id).map(str::to_owned)))
    }

    fn factor(&self) -> f64 {
        self.speed.map_or(self.factor, f64::recip)
    }

    fn stretches(&self) -> bool {
        (self.factor(), self.semitones) != (1.0, 0.0)
    }

    fn why_no_effect(&self, id: &str) -> Option<&'static str> {
        let is_the_vocoders = matches!(id, "window_shape" | "no_phase_lock" | "formants" | "cepstral_order");
        let is_for_both = matches!(id, "method" | "window" | "overlap" | "no_sharp_attacks" | "unlinked");
        match id {
            _ if (is_the_vocoders || is_for_both) && !self.stretches() => {
                Some("neither the length nor the pitch changes")
            }
            _ if is_the_vocoders && self.method != Method::Vocoder => Some("--method is not vocoder"),
            "formants" | "cepstral_order" if self.semitones == 0.0 => Some("the pitch does not change"),
            "cepstral_order" if !self.formants => Some("--formants is not given"),
            _ => None,
        }
    }

    fn stretch(&self) -> Stretch {
        let mut stretch = Stretch::new(self.factor(), self.semitones.into());
        stretch.method = self.method;
        stretch.window = self.window;
        stretch.overlap = self.overlap.zip(self.window).map(|(overlap, window)| overlap.samples(window));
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
        if self.stretches() {
            stages.push(Stretcher::new(sample_rate.into(), channels, &self.stretch())?, channels);
        }
        if self.output != 0.0 {
            stages.push(Gain(10f32.powf(self.output / 20.0)), channels);
        }
        Ok(stages)
    }

    fn output_format(&self, input: &Format) -> Format {
        Format { frames: input.frames.map(|frames| (frames as f64 * self.factor()).round() as u64), ..*input }
    }

    fn cautions(&self, input: &Format) -> Vec<String> {
        let unlinked = (self.unlinked && input.channels == 1)
            .then(|| "--unlinked does nothing: the input is mono".to_owned());
        let cautions = unlinked.into_iter().chain(stretch_time::warning(&self.stretch(), input));
        cautions.filter(|_| self.stretches()).collect()
    }
}
