//! The tone of a bass guitar, put on a guitar that is already an octave down.
//!
//! Such a guitar decays as a bass does, but it has less weight, a boxy midrange, and no string
//! noise above 2 kHz. The curve is the difference between recordings of the two.

use crate::control::{Mode, Settings};
use crate::math::ramp::{FADE_MS, Ramp};
use crate::math::svf::{Shape, StateVariableFilter};
use crate::timing::Timing;

/// Brings the curve's loudness back to the guitar's.
const TRIM: f32 = 0.92;

fn curve(tone_percent: f32) -> [(Shape, f64); 5] {
    let tone = f64::from(tone_percent) / 50.0 - 1.0;
    [
        (Shape::HighPass, 26.0),
        (Shape::LowShelf { gain_db: 3.0 - tone }, 180.0),
        (Shape::Bell { gain_db: -4.5 }, 480.0),
        (Shape::HighShelf { gain_db: 4.0 + tone * if tone < 0.0 { 18.0 } else { 10.0 } }, 1500.0),
        (Shape::LowPass, 5000.0),
    ]
}

pub(crate) struct BassVoicing {
    timing: Timing,
    filters: [[StateVariableFilter; 5]; 2],
    tone_percent: Ramp,
    amount: Ramp,
    /// The amount at each sample of this hop.
    amounts: Vec<f32>,
}

impl BassVoicing {
    /// Filters are retuned this often while Bass Tone moves, in steps too small to hear.
    const RETUNE_SAMPLES: usize = 8;

    pub fn new(timing: Timing) -> Self {
        Self {
            timing,
            filters: Default::default(),
            tone_percent: Ramp::default(),
            amount: Ramp::default(),
            amounts: vec![0.0; timing.hop],
        }
    }

    pub fn start(&mut self, settings: &Settings) {
        self.aim(settings, 0);
        self.filters = Default::default();
        self.retune();
    }

    pub fn process(&mut self, settings: &Settings, channels: &mut [Vec<f32>]) {
        let was_off = self.amount.is_at(0.0);
        self.aim(settings, self.timing.samples(FADE_MS));
        if self.amount.is_at(0.0) {
            return;
        }
        if was_off {
            self.filters.as_flattened_mut().iter_mut().for_each(StateVariableFilter::reset);
        }
        self.amount.fill(&mut self.amounts);
        for start in (0..self.timing.hop).step_by(Self::RETUNE_SAMPLES) {
            let span = start..self.timing.hop.min(start + Self::RETUNE_SAMPLES);
            if self.tone_percent.value() != self.tone_percent.advance(span.len()) {
                self.retune();
            }
            for (channel, filters) in channels.iter_mut().zip(&mut self.filters) {
                for (sample, amount) in channel[span.clone()].iter_mut().zip(&self.amounts[start..]) {
                    let voiced =
                        filters.iter_mut().fold(*sample * TRIM, |sample, filter| filter.filter(sample));
                    *sample += amount * (voiced - *sample);
                }
            }
        }
        self.filters.as_flattened_mut().iter_mut().for_each(StateVariableFilter::flush);
    }

    fn aim(&mut self, settings: &Settings, fade: usize) {
        self.amount.aim(f32::from(settings.mode == Mode::Bass), fade);
        self.tone_percent.aim(settings.bass_tone_percent, fade);
    }

    fn retune(&mut self) {
        for filters in &mut self.filters {
            for (filter, (shape, hertz)) in filters.iter_mut().zip(curve(self.tone_percent.value())) {
                filter.tune(shape, hertz, self.timing.sample_rate);
            }
        }
    }
}
