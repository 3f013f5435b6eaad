//! The way out: Mix, Output and Bypass.

use std::ops::Range;

use crate::Settings;
use crate::control::settings::gain;
use crate::math::ramp::{FADE_MS, Ramp};
use crate::timing::Timing;

pub(crate) struct Mixer {
    fade: usize,
    /// The gains of the raw input, the dry guitar and the voices.
    ramps: [Ramp; 3],
    /// The same gains at each sample of this hop.
    gains: [Vec<f32>; 3],
}

impl Mixer {
    pub fn new(timing: Timing) -> Self {
        Self {
            fade: timing.samples(FADE_MS),
            ramps: [Ramp::default(); 3],
            gains: [(); 3].map(|()| vec![0.0; timing.hop]),
        }
    }

    pub fn start(&mut self, settings: &Settings) {
        self.ramps = targets(settings).map(Ramp::at);
        self.gains.iter_mut().for_each(|gains| gains.fill(0.0));
    }

    /// Works out the gains for a span of the hop over which `settings` hold.
    pub fn advance(&mut self, settings: &Settings, span: Range<usize>) {
        for ((ramp, gains), target) in self.ramps.iter_mut().zip(&mut self.gains).zip(targets(settings)) {
            ramp.aim(target, self.fade);
            ramp.fill(&mut gains[span.clone()]);
        }
    }

    pub fn hears_voices(&self) -> bool {
        self.gains[2].iter().any(|&gain| gain != 0.0)
    }

    /// Turns a hop of the voices into a hop of output.
    pub fn mix(&self, raw: &[f32], dry: &[f32], voices: &mut [f32]) {
        let [raw_gains, dry_gains, voice_gains] = &self.gains;
        let raw = raw.iter().zip(raw_gains).map(|(sample, gain)| sample * gain);
        let dry = dry.iter().zip(dry_gains).map(|(sample, gain)| sample * gain);
        for ((sample, gain), (raw, dry)) in voices.iter_mut().zip(voice_gains).zip(raw.zip(dry)) {
            *sample = *sample * gain + raw + dry;
        }
    }
}

fn targets(settings: &Settings) -> [f32; 3] {
    if settings.bypass {
        return [1.0, 0.0, 0.0];
    }
    let (mix, output) = (settings.mix_percent / 100.0, gain(settings.output_db));
    [0.0, (1.0 - mix) * output, mix * output]
}
