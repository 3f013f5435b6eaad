//! The shorter, unpredicted frame that carries everything above the crossover.

use std::ops::Range;

use super::band::Band;
use super::hann_rise;
use super::partials::Partials;
use crate::history::History;
use crate::simd::GRAIN_BINS;
use crate::timing::Timing;
use crate::transform::fast_size;

/// Enough to part the low E's harmonics. Twice this measures the same and costs more.
const FRAME_MS: f32 = 42.6;
/// As high as the low band is free of aliases, since its partials come out purer.
const CROSSOVER_HZ: Range<f32> = 2300.0..2750.0;
const TOP_HZ: f64 = 24_000.0;

pub(super) struct HighBand {
    pub band: Band,
    lookahead: usize,
    /// Level over the two hops that are played, and scaled to undo the FFT's gain.
    window: Vec<f32>,
    crossover_range: Range<usize>,
    /// The first bin of this band.
    crossover: usize,
}

impl HighBand {
    pub fn new(timing: Timing) -> Self {
        let size = fast_size(timing.samples(FRAME_MS));
        let band = Band::new(size, timing.sample_rate, timing.hop, TOP_HZ);
        let (rise, fall) = (size - timing.latency(), timing.lookahead - timing.hop);
        let weight = |n: usize| {
            hann_rise(n as f64 / rise as f64) * hann_rise((size - n) as f64 / fall as f64) / size as f32
        };
        let crossover_range = band.bin_at(CROSSOVER_HZ.start)..band.bin_at(CROSSOVER_HZ.end);
        Self {
            lookahead: timing.lookahead,
            window: (0..size).map(weight).collect(),
            crossover: crossover_range.start,
            crossover_range,
            band,
        }
    }

    pub fn rest(&mut self) {
        self.band.rest();
        self.crossover = self.crossover_range.start;
    }

    pub fn transform(&mut self, channels: &[History]) {
        self.band.begin();
        for channel in channels {
            let (size, centre) = (self.window.len(), self.window.len() - self.lookahead);
            let (ahead, behind) = self.band.fft.frame.split_at_mut(self.lookahead);
            for (frame, part) in [(ahead, centre..size), (behind, 0..centre)] {
                let samples = channel.latest(size)[part.clone()].iter().zip(&self.window[part]);
                frame.iter_mut().zip(samples).for_each(|(slot, (sample, weight))| *slot = sample * weight);
            }
            self.band.transform();
        }
        self.move_crossover();
    }

    /// Keeps the crossover in a valley, so that each partial belongs to one band whole.
    fn move_crossover(&mut self) {
        let depth = |bin: usize| self.band.power[bin - 1] + self.band.power[bin];
        let deepest = self.crossover_range.clone().min_by(|&a, &b| depth(a).total_cmp(&depth(b)));
        if let Some(deepest) = deepest.filter(|&deepest| 4.0 * depth(deepest) < depth(self.crossover)) {
            self.crossover = deepest;
        }
    }

    pub fn crossover_hz(&self) -> f32 {
        (self.crossover as f32 - 0.5) * self.band.bin_hz
    }

    /// Adds the partials above the crossover.
    pub fn collect(&mut self, partials: &mut Partials) {
        let count = self.band.find_regions(self.crossover..self.band.bins());
        for region in (0..count).map(|index| self.band.region(index)) {
            partials.add(&region, self.band.bin_hz);
            for channel in 0..partials.channels() {
                let grains = self.band.spectra[channel][region.bins.clone()].chunks(GRAIN_BINS);
                for (grain, start) in grains.zip((region.bins.start..).step_by(GRAIN_BINS)) {
                    partials.add_grain(channel, start as i32, grain);
                }
            }
        }
    }
}
