//! One frame of the short-time Fourier transform, in two bands.
//!
//! Below about 2.4 kHz, where a chord's partials crowd, the frame is long, and its unplayed half is
//! predicted. Above, it is shorter and fades out at the newest sample.

use std::ops::Range;

use rustfft::num_complex::Complex32;

use super::attack::Attack;
use super::bins::Bins;
use super::harmonics::Harmonics;
use super::high_band::HighBand;
use super::low_band::{FILTER_DELAY_SAMPLES, LowBand};
use super::partials::Partials;
use super::per_band::PerBand;
use super::prediction_error::PredictionError;
use super::predictor;
use super::ringing::{self, Ringing, RingingPartial};
use crate::input::{InputHistory, LOW_HISTORY};
use crate::math::history;
use crate::math::simd::{self, Kernels};
use crate::timing::Timing;

const _: () = assert!(LOW_HISTORY >= predictor::HISTORY);
/// The low band's bins below this hold DC and rumble. They have no pitch, and stay where they are.
const FIRST_PITCHED_BIN: usize = 3;
/// The partials' amplitudes are summed until an attack is this old: the tape and the ringing partials need them.
const ATTACK_MS: f32 = ringing::LIFE_MS;
/// The predictor is still learning a note this young, however small its error.
const UNSTEADY_MS: f32 = 40.0;

/// A frame's spectra, before they are cut into partials.
pub(crate) struct Spectra<'a> {
    /// Each channel's spectrum in each band, and the bins of those that are in the row.
    spectra: PerBand<&'a mut [Vec<Complex32>; 2]>,
    in_row: PerBand<Range<usize>>,
    channels: usize,
    /// The frequency of what each bin of the row held in the last frame, in cycles a hop.
    pub cycles: &'a [f32],
    /// Each channel's low band, heard and predicted, as it was before the window.
    pub low_samples: &'a [Vec<f32>; 2],
    /// If an attack begins with this frame, its age at the centre.
    pub onset_ms: Option<f32>,
}

impl Spectra<'_> {
    pub fn channels(&self) -> usize {
        self.channels
    }

    /// How many of the row's bins are the low band's.
    pub fn low_bins(&self) -> usize {
        self.in_row.low.len()
    }

    /// For each band, the index in the row of its first bin, and a channel's bins from there on.
    #[inline(always)]
    pub fn bands(&mut self, channel: usize) -> [(usize, &mut [Complex32]); 2] {
        let (PerBand { low, high }, PerBand { low: lows, high: highs }) = (&mut self.spectra, &self.in_row);
        [(0, &mut low[channel][lows.clone()]), (lows.end, &mut high[channel][highs.clone()])]
    }
}

pub(crate) struct Frame {
    kernels: Kernels,
    timing: Timing,
    low: LowBand,
    high: HighBand,
    partials: Partials,
    /// All the low band's, then the high band's from the lowest crossover on.
    bins: Bins,
    error: PredictionError,
    attack: Attack,
    /// Whether the attack begins with this frame.
    is_onset: bool,
    is_reshaped: bool,
    ringing: Ringing,
    harmonics: Harmonics,
}

impl Frame {
    pub fn new(timing: Timing) -> Self {
        let (low, high, hop_rate) = (LowBand::new(timing), HighBand::new(timing), timing.hop_rate());
        let low_hz = (0..low.band.bins()).map(|bin| bin as f32 * low.band.bin_hz);
        let high_hz = (high.first_bin()..high.band.bins()).map(|bin| bin as f32 * high.band.bin_hz);
        let centres: Vec<f32> = low_hz.chain(high_hz).map(|hertz| hertz / hop_rate as f32).collect();
        let partials = Partials::new(centres.len(), hop_rate as f32);
        Self {
            kernels: simd::kernels(),
            low,
            high,
            partials,
            bins: Bins::new(centres, timing),
            timing,
            error: PredictionError::new(timing),
            attack: Attack::new(timing),
            is_onset: false,
            is_reshaped: false,
            ringing: Ringing::new(timing),
            harmonics: Harmonics::new(timing),
        }
    }

    /// The length of the shorter frame.
    pub fn size(&self) -> usize {
        self.high.band.size()
    }

    pub fn partials(&self) -> &Partials {
        &self.partials
    }

    pub fn bins(&self) -> &Bins {
        &self.bins
    }

    pub fn attack(&self) -> &Attack {
        &self.attack
    }

    pub fn is_onset(&self) -> bool {
        self.is_onset && !self.is_reshaped
    }

    /// The partials from before the attack, for as long as it hides them.
    pub fn ringing(&self) -> &[RingingPartial] {
        self.ringing.partials()
    }

    pub fn harmonics(&self) -> &Harmonics {
        &self.harmonics
    }

    /// The gain of the low band's window and of the high band's, this many hops after the centre.
    pub fn windows_at(&self, hops: f32) -> PerBand<f32> {
        PerBand {
            low: self.low.window_at(hops * self.timing.low_hop as f32),
            high: self.high.window_at(hops * self.timing.hop as f32),
        }
    }

    /// As [`Self::reset`], and nothing of the last frame is left to be read either.
    pub fn start(&mut self) {
        self.reset();
        self.attack = Attack::new(self.timing);
        self.bins.forget();
    }

    /// The next frame has none before it.
    pub fn reset(&mut self) {
        self.low.reset();
        self.high.reset();
        self.bins.reset();
        self.error.reset();
        self.attack.reset();
        self.ringing.reset();
        self.harmonics.reset();
    }

    /// `reshape` may change the spectra, and the partials are then those of its sound. That has no attack to keep.
    pub fn analyse(&mut self, input: &InputHistory, reshape: Option<&mut dyn FnMut(Spectra)>) {
        self.find_onset(input);
        let is_steady = self.attack.age_ms() > UNSTEADY_MS && self.error.is_small();
        self.is_reshaped = reshape.is_some();
        // Frames that are to be compared bin by bin need the same window.
        self.low.transform(
            input.low(),
            if self.is_reshaped { usize::MAX } else { input.hard_onset_age() },
            is_steady,
        );
        self.high.transform(input.full());
        if let Some(reshape) = reshape {
            let (low_bins, highs) = (self.low.band.bins(), self.high.first_bin()..self.high.band.bins());
            reshape(Spectra {
                spectra: PerBand { low: &mut self.low.band.spectra, high: &mut self.high.band.spectra },
                in_row: PerBand { low: 0..low_bins, high: highs },
                channels: input.channels(),
                cycles: &self.bins.cycles,
                low_samples: &self.low.samples,
                onset_ms: self.is_onset.then(|| self.attack.age_ms()),
            });
        }
        self.low.band.measure_power();
        self.high.finish();
        self.find_partials(input);
        self.kernels.vectorise(
            #[inline(always)]
            || {
                if self.attack.age_ms() < ATTACK_MS {
                    self.bins.sum_partials(self.kernels, &self.partials);
                }
                self.ringing.follow(&self.attack, input.low(), &self.partials, &self.bins);
                // A new note that has been taken out of the spectrum is no reason to move the old ones into line.
                let is_hidden = self.is_reshaped && self.attack.age_ms() < ATTACK_MS;
                self.harmonics.find(
                    &self.partials,
                    if is_hidden { 0.0 } else { self.error.share() },
                    self.is_onset(),
                );
            },
        );
    }

    pub(super) fn measure_amplitudes(&mut self) {
        if self.attack.age_ms() >= ATTACK_MS {
            self.bins.sum_partials(self.kernels, &self.partials);
        }
    }

    /// Comes first, while the last frame and its prediction still stand.
    fn find_onset(&mut self, input: &InputHistory) {
        let (Timing { hop, low_hop, .. }, has_frame) = (self.timing, self.bins.channels() > 0);
        let soft = if has_frame { self.error.measure(input.low(), &self.low.predictor) } else { None };
        let hard = Some(input.hard_onset_age()).filter(|&age| age <= hop);
        let peak = history::peak(input.full(), hop, 0);
        self.is_onset =
            self.attack.follow(peak, hard, soft.map(|age| (age + FILTER_DELAY_SAMPLES) * hop / low_hop));
        if self.is_onset && has_frame {
            self.bins.sum_partials(self.kernels, &self.partials);
            self.ringing.begin(&self.partials, &self.bins, &self.low.predictor);
        }
    }

    fn find_partials(&mut self, input: &InputHistory) {
        let (low, high, bins) = (&mut self.low, &self.high, &mut self.bins);
        let lows = FIRST_PITCHED_BIN..low.band.bin_at(high.crossover_hz());
        let highs = high.crossover()..high.band.bins();
        let low_bins = low.band.bins();
        let in_row = |high_bin: usize| high_bin + low_bins - high.first_bin();
        self.kernels.vectorise(
            #[inline(always)]
            || {
                self.partials.add_low(self.kernels, &low.band, lows.clone(), &mut bins.owners);
                low.bend.correct(
                    self.kernels,
                    self.partials.low_cycles_mut(),
                    self.ringing.makes_chord(&self.attack),
                );
                self.partials.add_high(
                    self.kernels,
                    &high.band,
                    highs.clone(),
                    in_row(highs.start),
                    &mut bins.owners,
                );
                for (channel, values) in bins.values[..input.channels()].iter_mut().enumerate() {
                    low.equalise(self.kernels, channel, &mut values[..lows.end]);
                    values[lows.end..in_row(highs.start)].fill(Complex32::ZERO);
                    values[in_row(highs.start)..].copy_from_slice(&high.band.spectra[channel][highs.clone()]);
                }
                // Bins out of use follow their twins in the other band, so that a partial can cross over unchanged.
                let finer = high.band.bin_hz / low.band.bin_hz;
                for bin in lows.end..low_bins {
                    bins.owners[bin] =
                        bins.owners[in_row(((bin as f32 / finer + 0.5) as usize).max(highs.start))];
                }
                for bin in high.first_bin()..highs.start {
                    bins.owners[in_row(bin)] =
                        bins.owners[((bin as f32 * finer + 0.5) as usize).min(lows.end - 1)];
                }
                bins.follow(&self.partials, lows, input.channels());
            },
        );
    }
}
