//! The mixer stage: Mix, Output and Bypass.
//!
//! It owns no audio. The wet signal is scaled hop by hop. The dry guitar and the bypass signal are handed to it
//! sample by sample as the output leaves, with whatever delay the caller has given them.

use std::ops::Range;

use crate::control::settings::gain;
use crate::control::{HopControls, Settings};
use crate::math::ramp::{FADE_MS, Ramp};
use crate::timing::Timing;

/// The signals that reach the output without passing through the chain.
#[derive(Clone, Copy)]
pub(crate) struct DirectSignals<'a> {
    /// The guitar's side of the input, for the dry side of Mix.
    pub dry: &'a [f32],
    /// The input as it came, for Bypass.
    pub bypass: &'a [f32],
}

/// The gain of each of the mixer's inputs.
struct Levels {
    wet: f32,
    dry: f32,
    bypass: f32,
}

impl Levels {
    fn of(settings: &Settings) -> Self {
        if settings.bypass {
            return Self { wet: 0.0, dry: 0.0, bypass: 1.0 };
        }
        let (mix, output) = (settings.mix_percent / 100.0, gain(settings.output_db));
        Self { wet: mix * output, dry: (1.0 - mix) * output, bypass: 0.0 }
    }
}

/// One input's gain.
struct Fader {
    ramp: Ramp,
    /// The gain at each sample of this hop.
    gains: Vec<f32>,
}

impl Fader {
    fn start(&mut self, level: f32) {
        self.ramp = Ramp::at(level);
        self.gains.fill(0.0);
    }

    fn advance(&mut self, level: f32, fade_samples: usize, span: Range<usize>) {
        self.ramp.aim(level, fade_samples);
        self.ramp.fill(&mut self.gains[span]);
    }
}

pub(crate) struct Mixer {
    fade_samples: usize,
    wet: Fader,
    dry: Fader,
    bypass: Fader,
}

impl Mixer {
    pub fn new(timing: Timing) -> Self {
        let fader = || Fader { ramp: Ramp::default(), gains: vec![0.0; timing.hop] };
        Self { fade_samples: timing.samples(FADE_MS), wet: fader(), dry: fader(), bypass: fader() }
    }

    pub fn start(&mut self, settings: &Settings) {
        let levels = Levels::of(settings);
        self.wet.start(levels.wet);
        self.dry.start(levels.dry);
        self.bypass.start(levels.bypass);
    }

    /// Works out the gains for each sample of a hop. They depend on the controls alone.
    pub fn set_faders(&mut self, controls: &HopControls) {
        for (span, controls) in controls.spans() {
            let levels = Levels::of(&controls.settings);
            self.wet.advance(levels.wet, self.fade_samples, span.clone());
            self.dry.advance(levels.dry, self.fade_samples, span.clone());
            self.bypass.advance(levels.bypass, self.fade_samples, span);
        }
    }

    /// Whether any of this hop's wet signal reaches the output.
    pub fn is_wet_audible(&self) -> bool {
        self.wet.gains.iter().any(|&gain| gain != 0.0)
    }

    /// Brings a hop of the wet signal to its level in the output.
    pub fn scale_wet(&self, channels: &mut [Vec<f32>]) {
        for channel in channels {
            channel.iter_mut().zip(&self.wet.gains).for_each(|(sample, gain)| *sample *= gain);
        }
    }

    /// Writes one channel's output for a span of the hop: the scaled wet signal, and the direct ones at their levels.
    pub fn join(&self, span: Range<usize>, wet: &[f32], direct: DirectSignals, output: &mut [f32]) {
        let bypass =
            direct.bypass.iter().zip(&self.bypass.gains[span.clone()]).map(|(sample, gain)| sample * gain);
        let dry = direct.dry.iter().zip(&self.dry.gains[span]).map(|(sample, gain)| sample * gain);
        for ((output, wet), (bypass, dry)) in output.iter_mut().zip(wet).zip(bypass.zip(dry)) {
            *output = wet + bypass + dry;
        }
    }
}
