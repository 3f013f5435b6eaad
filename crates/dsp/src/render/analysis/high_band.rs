//! The shorter, unpredicted frame that carries everything above the crossover.

use std::ops::Range;

use super::band::Band;
use crate::math::fft::fast_size;
use crate::math::hann;
use crate::math::history::History;
use crate::timing::Timing;

/// Just enough to part the low E's harmonics. A third more gains half a decibel of purity, for 8 % more CPU.
const FRAME_MS: f32 = 32.0;
/// As high as the low band is free of aliases, since its partials come out purer.
const CROSSOVER_HZ: Range<f32> = 2300.0..2750.0;
/// The crossover moves only to a valley this many times deeper, since each move disturbs the bins that it passes.
const CROSSOVER_HYSTERESIS: f32 = 4.0;
const TOP_HZ: f64 = 20_500.0;

pub(super) struct HighBand {
    pub band: Band,
    lookahead: usize,
    /// Level over the two hops that are played, and scaled to undo the FFT's gain.
    window: Vec<f32>,
    crossover_range: Range<usize>,
    crossover: usize,
}

impl HighBand {
    pub fn new(timing: Timing) -> Self {
        let size = fast_size(timing.samples(FRAME_MS));
        let band = Band::new(size, timing.sample_rate, timing.hop, TOP_HZ);
        let (rise, fall) = (size - timing.vocoder_delay(), timing.lookahead - timing.hop);
        let crossover_range = band.bin_at(CROSSOVER_HZ.start)..band.bin_at(CROSSOVER_HZ.end);
        Self {
            lookahead: timing.lookahead,
            window: hann::lopsided(size, rise, fall).map(|weight| weight / size as f32).collect(),
            crossover: crossover_range.start,
            crossover_range,
            band,
        }
    }

    pub fn reset(&mut self) {
        self.band.reset();
        self.crossover = self.crossover_range.start;
    }

    pub fn transform(&mut self, channels: &[History]) {
        self.band.begin(channels.len());
        let size = self.window.len();
        for (index, channel) in channels.iter().enumerate() {
            self.band.transform(index, channel.latest(size), &self.window, size - self.lookahead);
        }
    }

    pub fn finish(&mut self) {
        self.band.measure_power();
        self.move_crossover();
    }

    /// The window's gain this many samples after the frame's centre.
    pub fn window_at(&self, samples: f32) -> f32 {
        let size = self.window.len();
        self.window[(((size - self.lookahead) as f32 + samples) as usize).min(size - 1)] * size as f32
    }

    /// Keeps the crossover in a valley, so that each partial belongs to one band whole.
    fn move_crossover(&mut self) {
        let depth = |bin: usize| self.band.power[bin - 1] + self.band.power[bin];
        let deepest = self.crossover_range.clone().min_by(|&a, &b| depth(a).total_cmp(&depth(b)));
        if let Some(deepest) =
            deepest.filter(|&deepest| CROSSOVER_HYSTERESIS * depth(deepest) < depth(self.crossover))
        {
            self.crossover = deepest;
        }
    }

    pub fn crossover_hz(&self) -> f32 {
        (self.crossover as f32 - 0.5) * self.band.bin_hz
    }

    /// The first bin of this band.
    pub fn crossover(&self) -> usize {
        self.crossover
    }

    /// The lowest that the crossover goes.
    pub fn first_bin(&self) -> usize {
        self.crossover_range.start
    }
}
