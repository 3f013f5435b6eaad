//! The long, half-predicted frame that tells a chord's partials apart.

use std::f64::consts::TAU;

use realfft::num_complex::{Complex32, Complex64};

use super::band::{Band, narrow};
use super::partials::Partials;
use super::predictor::Predictor;
use super::{decimator, hann_rise};
use crate::history::History;
use crate::simd::LANES;
use crate::timing::Timing;

/// In low-band samples: 128 ms. Longer makes chords purer and follows the playing less closely.
const SIZE: usize = 768;
/// The predictor is fitted anew after this many low-band samples.
const REFIT: usize = 16;
/// The decimator's delay in low-band samples. The window is centred on the delayed signal.
const FILTER_DELAY: usize = 3;
/// Below this bin lie DC and rumble, which have no pitch and are dropped.
const FIRST_BIN: usize = 2;
/// The widest run of bins that three coarse bins stand in for.
const GRAIN_BINS: usize = 7;
const TOP_HZ: f64 = 2900.0;

pub(super) struct LowBand {
    pub band: Band,
    predictor: Predictor,
    hop: usize,
    since_fit: usize,
    /// The frame in order of time, of which the first `heard` samples are real.
    samples: Vec<f32>,
    heard: usize,
    window: Vec<f32>,
    /// Undoes the decimator's response and the FFT's gain.
    equaliser: Vec<Complex32>,
    /// The width of a bin here, in the coarse bins that grains lie on.
    coarse_per_bin: f32,
}

impl LowBand {
    pub fn new(timing: Timing, coarse_bin_hz: f32) -> Self {
        let band = Band::new(SIZE, timing.low_rate(), timing.low_hop, TOP_HZ);
        let ahead = timing.lookahead / timing.hop * timing.low_hop - FILTER_DELAY;
        // The newest low-band sample lies one input sample before the end of the hop.
        let late_seconds = FILTER_DELAY as f64 / timing.low_rate() - 1.0 / timing.sample_rate;
        let equalise = |bin: usize| {
            let hertz = bin as f64 * timing.low_rate() / SIZE as f64;
            narrow(Complex64::cis(-TAU * hertz * late_seconds) / decimator::response(hertz) / SIZE as f64)
        };
        let half = (SIZE / 2) as f64;
        Self {
            predictor: Predictor::new(),
            hop: timing.low_hop,
            since_fit: REFIT,
            samples: vec![0.0; SIZE / 2 + 1 + ahead + (SIZE / 2 - 1 - ahead).next_multiple_of(LANES)],
            heard: SIZE / 2 + 1 + ahead,
            window: (0..SIZE).map(|n| hann_rise(1.0 - (n as f64 - half).abs() / half)).collect(),
            equaliser: (0..band.bins()).map(equalise).collect(),
            coarse_per_bin: band.bin_hz / coarse_bin_hz,
            band,
        }
    }

    pub fn rest(&mut self) {
        self.band.rest();
        self.since_fit = REFIT;
    }

    pub fn transform(&mut self, channels: &[History]) {
        if self.since_fit >= REFIT {
            self.predictor.fit(channels);
            self.since_fit = 0;
        }
        self.since_fit += self.hop;
        self.band.begin();
        for channel in channels {
            self.samples[..self.heard].copy_from_slice(channel.latest(self.heard));
            self.predictor.extend(&mut self.samples, self.heard);
            for ((slot, sample), weight) in self.band.frame.iter_mut().zip(&self.samples).zip(&self.window) {
                *slot = sample * weight;
            }
            self.band.frame.rotate_left(SIZE / 2);
            self.band.transform();
        }
    }

    /// Adds the partials below the crossover.
    pub fn collect(&mut self, crossover_hz: f32, partials: &mut Partials) {
        let count = self.band.find_regions(FIRST_BIN..self.band.bin_at(crossover_hz));
        for region in (0..count).map(|index| self.band.region(index)) {
            let hertz = |bin: usize| bin as f32 * self.band.bin_hz;
            partials.add(hertz(region.peak), hertz(region.bins.end) - self.band.bin_hz / 2.0, region.cycles);
            let mut start = region.bins.start;
            while start < region.bins.end {
                let end = region.bins.end.min(start + GRAIN_BINS);
                let middle = (start + end - 1) as f32 / 2.0;
                let coarse = (middle * self.coarse_per_bin + 0.5) as i32;
                for channel in 0..partials.channels() {
                    let spectrum = &self.band.spectra[channel];
                    let bins = spectrum[start..end].iter().zip(&self.equaliser[start..end]);
                    let first_offset = start as f32 * self.coarse_per_bin - coarse as f32;
                    let grain = regrid(bins.map(|(bin, gain)| bin * gain), first_offset, self.coarse_per_bin);
                    partials.add_grain(channel, coarse - 1, &grain);
                }
                start = end;
            }
        }
    }
}

/// Three coarse bins that make the same waveform as these fine ones near the frame's centre, which
/// is all that is played. The weights are Lagrange's, for offsets from the middle coarse bin.
fn regrid(bins: impl Iterator<Item = Complex32>, mut offset: f32, spacing: f32) -> [Complex32; 3] {
    let [mut sum, mut slope, mut curve] = [Complex32::ZERO; 3];
    for bin in bins {
        sum += bin;
        slope += bin * offset;
        curve += bin * (offset * offset);
        offset += spacing;
    }
    [(curve - slope) * 0.5, sum - curve, (curve + slope) * 0.5]
}
