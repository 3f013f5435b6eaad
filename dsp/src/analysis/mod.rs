//! The one analysis that all voices share: a frame, cut into partials.
//!
//! Below about 2.4 kHz, where a chord's partials crowd, the frame is long and symmetric, and its
//! unplayed half is predicted. Above, it is shorter and fades out at the newest sample.

mod attack;
mod band;
mod decimator;
mod high_band;
mod low_band;
mod partials;
mod predictor;
mod skirts;

use std::f64::consts::FRAC_PI_2;

pub(crate) use attack::AttackDetector;
pub(crate) use decimator::Decimator;
pub(crate) use partials::Partials;
pub(crate) use predictor::HISTORY as LOW_HISTORY;

use crate::source::Source;
use crate::timing::Timing;
use high_band::HighBand;
use low_band::LowBand;

pub(crate) struct Analysis {
    low: LowBand,
    high: HighBand,
    partials: Partials,
}

impl Analysis {
    pub fn new(timing: Timing) -> Self {
        let high = HighBand::new(timing);
        let low = LowBand::new(timing, high.band.bin_hz);
        let partials = Partials::new(low.band.bins() + high.band.bins());
        Self { low, high, partials }
    }

    /// The FFT size on whose bins the partials' grains lie.
    pub fn size(&self) -> usize {
        self.high.band.size()
    }

    /// No frame has more partials than this.
    pub fn capacity(&self) -> usize {
        self.low.band.bins() + self.high.band.bins()
    }

    pub fn partials(&self) -> &Partials {
        &self.partials
    }

    /// The power spectrum of the shorter frame over the whole band, and the width of its bins.
    pub fn power(&self) -> (&[f32], f32) {
        (&self.high.band.power, self.high.band.bin_hz)
    }

    /// Skips a hop: the next frame has none before it.
    pub fn rest(&mut self) {
        self.low.rest();
        self.high.rest();
        self.partials.forget();
    }

    pub fn analyse(&mut self, source: &Source) {
        let attack = source.attack();
        if attack.is_none() {
            self.low.band.remember_power();
            self.high.band.remember_power();
        }
        self.low.transform(source.low());
        self.high.transform(source.full());
        let crossover_hz = self.high.crossover_hz();
        self.partials.begin(source.channels(), attack);
        self.low.collect(crossover_hz, &mut self.partials);
        self.high.collect(&mut self.partials);
    }
}

/// The first half of a Hann window, from 0 at `x` = 0 to 1 at `x` = 1, and level beyond.
pub(crate) fn hann_rise(x: f64) -> f32 {
    (FRAC_PI_2 * x.clamp(0.0, 1.0)).sin().powi(2) as f32
}
