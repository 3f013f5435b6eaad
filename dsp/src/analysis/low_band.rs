//! The long, half-predicted frame that tells a chord's partials apart.

use std::f64::consts::TAU;

use realfft::num_complex::{Complex32, Complex64};

use super::band::{Band, narrow};
use super::partials::Partials;
use super::predictor::Predictor;
use super::skirts::Skirt;
use super::{decimator, hann_rise};
use crate::history::History;
use crate::simd::LANES;
use crate::timing::Timing;

/// In low-band samples: 128 ms. Longer makes chords purer and follows the playing less closely.
const SIZE: usize = 768;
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
    /// The frame in order of time, of which the first `heard` samples are real.
    samples: Vec<f32>,
    heard: usize,
    window: Vec<f32>,
    /// Undoes the decimator's response and the FFT's gain.
    equaliser: Vec<Complex32>,
    /// The width of a bin here, in the coarse bins that grains lie on.
    coarse_per_bin: f32,
    skirts: Vec<Skirt>,
    sinusoids: [Vec<Complex32>; 2],
    remainders: [Vec<Complex32>; 2],
}

impl LowBand {
    pub fn new(timing: Timing, coarse_bin_hz: f32) -> Self {
        let band = Band::new(SIZE, timing.low_rate(), timing.low_hop, TOP_HZ);
        let heard = SIZE / 2 + 1 + timing.lookahead / timing.hop * timing.low_hop - FILTER_DELAY;
        let predicted = (SIZE - heard).next_multiple_of(LANES);
        // The newest low-band sample lies one input sample before the end of the hop.
        let late_seconds = FILTER_DELAY as f64 / timing.low_rate() - 1.0 / timing.sample_rate;
        let equalise = |bin: usize| {
            let hertz = bin as f64 * timing.low_rate() / SIZE as f64;
            narrow(Complex64::cis(-TAU * hertz * late_seconds) / decimator::response(hertz) / SIZE as f64)
        };
        let half = (SIZE / 2) as f64;
        Self {
            predictor: Predictor::new(timing.low_hop, predicted),
            samples: vec![0.0; heard + predicted],
            heard,
            window: (0..SIZE).map(|n| hann_rise(1.0 - (n as f64 - half).abs() / half)).collect(),
            equaliser: (0..band.bins()).map(equalise).collect(),
            coarse_per_bin: band.bin_hz / coarse_bin_hz,
            skirts: Vec::with_capacity(band.bins()),
            sinusoids: [(); 2].map(|()| Vec::with_capacity(band.bins())),
            remainders: [(); 2].map(|()| Vec::with_capacity(band.bins())),
            band,
        }
    }

    pub fn rest(&mut self) {
        self.band.rest();
        self.predictor.rest();
    }

    pub fn transform(&mut self, channels: &[History]) {
        self.predictor.listen(channels);
        self.band.begin();
        for (index, channel) in channels.iter().enumerate() {
            self.samples[..self.heard].copy_from_slice(channel.latest(self.heard));
            self.predictor.extend(index, &mut self.samples, self.heard);
            for ((slot, sample), weight) in
                self.band.fft.frame.iter_mut().zip(&self.samples).zip(&self.window)
            {
                *slot = sample * weight;
            }
            self.band.fft.frame.rotate_left(SIZE / 2);
            self.band.transform();
        }
    }

    /// Adds the partials below the crossover.
    pub fn collect(&mut self, crossover_hz: f32, partials: &mut Partials) {
        let top = self.band.bin_at(crossover_hz);
        let count = self.band.find_regions(FIRST_BIN..top);
        self.lift_sinusoids(count, top, partials.channels());
        for (index, skirt) in self.skirts.iter().enumerate() {
            let region = self.band.region(index);
            partials.add(&region, self.band.bin_hz);
            for start in region.bins.clone().step_by(GRAIN_BINS) {
                let bins = start..region.bins.end.min(start + GRAIN_BINS);
                let coarse = ((bins.start + bins.end - 1) as f32 / 2.0 * self.coarse_per_bin + 0.5) as i32;
                let offset = |bin: f32| bin * self.coarse_per_bin - coarse as f32;
                for channel in 0..partials.channels() {
                    let mut grain = Regrid::default();
                    if bins.contains(&region.peak) {
                        grain.add(self.sinusoids[channel][index], offset(skirt.centre));
                    }
                    for (&value, bin) in self.remainders[channel][bins.clone()].iter().zip(start as u16..) {
                        grain.add(value, offset(bin.into()));
                    }
                    partials.add_grain(channel, coarse - 1, &grain.bins());
                }
            }
        }
    }

    /// Parts each channel's equalised spectrum into a sinusoid for each region, and what remains.
    fn lift_sinusoids(&mut self, count: usize, top: usize, channels: usize) {
        let peaks = || (0..count).map(|index| self.band.region(index).peak);
        self.skirts.clear();
        self.skirts.extend(peaks().map(|peak| Skirt::fit(&self.band.power, peak)));
        for channel in 0..channels {
            let (remainder, sinusoids) = (&mut self.remainders[channel], &mut self.sinusoids[channel]);
            remainder.clear();
            remainder.extend(
                self.band.spectra[channel][..top].iter().zip(&self.equaliser).map(|(bin, gain)| bin * gain),
            );
            sinusoids.clear();
            sinusoids.extend(peaks().map(|peak| remainder[peak]));
            for (sinusoid, skirt) in sinusoids.iter_mut().zip(&self.skirts) {
                *sinusoid = skirt.lift(*sinusoid, remainder, FIRST_BIN);
            }
        }
    }
}

/// Three coarse bins that make the same waveform as some fine ones near the frame's centre, which
/// is all that is played.
#[derive(Default)]
struct Regrid {
    sum: Complex32,
    slope: Complex32,
    curve: Complex32,
}

impl Regrid {
    /// Adds a value that lies `offset` coarse bins from the middle one.
    fn add(&mut self, value: Complex32, offset: f32) {
        self.sum += value;
        self.slope += value * offset;
        self.curve += value * (offset * offset);
    }

    /// By Lagrange's weights.
    fn bins(&self) -> [Complex32; 3] {
        [(self.curve - self.slope) * 0.5, self.sum - self.curve, (self.curve + self.slope) * 0.5]
    }
}
