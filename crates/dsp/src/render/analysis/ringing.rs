//! The low band's partials that were ringing when an attack began, and whether each rings on.
//!
//! For some tens of milliseconds the frame cannot tell them from the new note. So each is continued as
//! a steady sinusoid, and the input since the onset is compared with what was predicted before it. At
//! the partial's frequency, with `X` heard and `P` predicted, the log odds that it survives are
//!
//! ```text
//! ln(|X|^2 / |X - P|^2) - REPLACED max(0, ln(|X|^2 / |P|^2))
//! ```
//!
//! The first term asks whether the prediction explains more than silence does. The second takes a
//! partial that has grown for a string picked again. The mean over all partials and a prior are added.

use std::ops::Range;

use rustfft::num_complex::Complex32;

use super::attack::{Attack, Onset};
use super::bins::Bins;
use super::partials::Partials;
use super::predictor::{LEAST_PREDICTED, Predictor};
use crate::math::fft::Forward;
use crate::math::history::History;
use crate::math::simd;
use crate::timing::{ByResponse, Timing};

/// A six-string chord has about this many strong partials in the low band.
pub(crate) const MOST_RINGING: usize = 64;
/// Partials with less than this share of the strongest one's power are left to the new note.
const LEAST_POWER: f32 = 1e-4;
/// Peaks that look more than this like leakage are left to the new note too.
const MOST_LEAKAGE: f32 = 0.1;
/// By this age the frame has parted them from the new note. They fade from where the prediction ends.
pub(super) const LIFE_MS: f32 = 120.0;
/// In low-band samples. It holds all that was predicted.
const FFT_SIZE: usize = 512;
const _: () = assert!(FFT_SIZE >= LEAST_PREDICTED);
/// More frees a string that is picked again sooner, and takes more of those that ring on for it.
const REPLACED: f32 = 0.5;
/// That term comes in over this time. At first, the pick's click makes every partial grow.
const REPLACED_MS: f32 = 30.0;
/// A string's partials stop together, so the mean of all log odds is added to each, this many times.
const POOLING: f32 = 2.0;
/// This limits the log odds that one partial adds to that mean.
const MOST_POOLED: f32 = 3.0;
/// The log odds before anything is heard. Lower keeps damped riffs tighter, and adds haze, of which Fast has enough.
const PRIOR: ByResponse<f32> = ByResponse { fast: 0.0, slower: -0.7 };
/// After a soft onset, survival follows the odds with this time constant, since no click hides a leap.
const SOFT_SMOOTHING_S: f64 = 0.004;
/// It also moves this far in a millisecond. A mute is a soft onset too, and a bare exponential would leave its ghost.
const SOFT_SLEW: f32 = 0.008;
/// Nothing is given up earlier than this before the onset is played.
const EARLIEST_MS: f32 = -5.4;
/// From this mean survival on, the attack has made a chord. That counts for half this time, and then less and less.
const CHORD_SURVIVAL: f32 = 0.5;
const CHORD_MS: f32 = 250.0;
/// A partial of the frame counts as a ringing one again only if it is this close in frequency.
const SAME_HZ: f32 = 15.0;
/// It then counts more as the ringing one's share of its amplitude rises through this range.
const SAME_SHARE: Range<f32> = 0.3..0.7;

#[derive(Clone, Copy, Default)]
pub(crate) struct RingingPartial {
    pub cycles: f32,
    /// The bin of its peak, and the partial that now has that bin.
    pub bin: usize,
    pub owner: usize,
    /// Each channel's complex amplitude at the frame's centre.
    pub amplitudes: [Complex32; 2],
    /// The probability that it still rings.
    pub survival: f32,
    /// Summed over channels, what survives of it times the conjugate of its owner's amplitude.
    pub overlap: Complex32,
    /// From 0 to 1, how surely its owner is this same partial.
    pub sameness: f32,
}

impl RingingPartial {
    #[inline(always)]
    pub fn power(&self) -> f32 {
        self.amplitudes[0].norm_sqr() + self.amplitudes[1].norm_sqr()
    }
}

/// The powers at one partial's frequency of the input, of its prediction, and of their difference.
#[derive(Clone, Copy)]
struct Powers {
    heard: f32,
    predicted: f32,
    error: f32,
}

pub(crate) struct Ringing {
    timing: Timing,
    partials: Vec<RingingPartial>,
    /// Each channel's prediction from just before the onset, and how many samples of it have now been heard.
    predicted: [Vec<f32>; 2],
    heard: usize,
    fft: Forward,
    /// The spectra of the input since the onset, and of that prediction.
    heard_spectrum: Vec<Complex32>,
    predicted_spectrum: Vec<Complex32>,
    soft_smoothing: f32,
    /// The partials' mean survival, weighted by amplitude, as it was last judged.
    mean_survival: f32,
}

impl Ringing {
    pub(super) fn new(timing: Timing) -> Self {
        let fft = Forward::new(FFT_SIZE);
        Self {
            timing,
            partials: Vec::with_capacity(MOST_RINGING),
            predicted: [(); 2].map(|()| vec![0.0; LEAST_PREDICTED]),
            heard: 0,
            mean_survival: 0.0,
            heard_spectrum: fft.spectrum(),
            predicted_spectrum: fft.spectrum(),
            fft,
            soft_smoothing: timing.kept_in_a_hop(SOFT_SMOOTHING_S),
        }
    }

    pub(super) fn reset(&mut self) {
        self.partials.clear();
        self.mean_survival = 0.0;
    }

    /// From 0 to 1, how surely the attack has added a note to others that ring on.
    pub(super) fn makes_chord(&self, attack: &Attack) -> f32 {
        (self.mean_survival / CHORD_SURVIVAL).min(1.0)
            * (2.0 - 2.0 * attack.age_ms() / CHORD_MS).clamp(0.0, 1.0)
    }

    /// The partials keep their order until they are all dropped.
    pub fn partials(&self) -> &[RingingPartial] {
        &self.partials
    }

    /// Takes the ringing partials from the last frame before an onset.
    #[inline(always)]
    pub(super) fn begin(&mut self, partials: &Partials, bins: &Bins, predictor: &Predictor) {
        (self.heard, self.mean_survival) = (0, 0.0);
        self.partials.clear();
        for (channel, predicted) in self.predicted.iter_mut().enumerate() {
            predicted.copy_from_slice(&predictor.prediction(channel)[..LEAST_PREDICTED]);
        }
        let power = |partial: usize| bins.amplitudes(partial).iter().map(Complex32::norm_sqr).sum::<f32>();
        let least = LEAST_POWER * partials.low().map(power).fold(0.0, f32::max);
        let strong = partials
            .low()
            .filter(|&partial| power(partial) > least && partials.leakage()[partial] < MOST_LEAKAGE);
        self.partials.extend(strong.take(MOST_RINGING).map(|partial| RingingPartial {
            cycles: partials.cycles()[partial],
            bin: partials.peaks()[partial] as usize,
            amplitudes: bins.amplitudes(partial),
            survival: 1.0,
            ..RingingPartial::default()
        }));
    }

    /// Moves the partials on to a new frame.
    #[inline(always)]
    pub(super) fn follow(&mut self, attack: &Attack, channels: &[History], partials: &Partials, bins: &Bins) {
        let hops_left = (LIFE_MS - attack.age_ms()) / self.timing.hop_ms();
        if hops_left <= 0.0 || self.partials.is_empty() {
            return self.partials.clear();
        }
        self.heard += self.timing.low_hop;
        if self.heard > LEAST_PREDICTED {
            self.partials.iter_mut().for_each(|partial| partial.survival *= hops_left / (hops_left + 1.0));
        } else if attack.age_ms() > EARLIEST_MS {
            self.judge_survival(attack.onset, channels);
        }
        let per_cycle = self.timing.hop_rate() as f32 / SAME_HZ;
        for partial in &mut self.partials {
            let step = simd::rotation(simd::wrap(partial.cycles));
            partial.amplitudes = partial.amplitudes.map(|amplitude| amplitude * step);
            partial.owner = bins.owners[partial.bin] as usize;
            let ([left, right], [own_left, own_right]) = (bins.amplitudes(partial.owner), partial.amplitudes);
            partial.overlap = (own_left * left.conj() + own_right * right.conj()) * partial.survival;
            let nearness = 1.0 - ((partials.cycles()[partial.owner] - partial.cycles) * per_cycle).powi(2);
            let share = nearness.max(0.0) * partial.overlap.re / (left.norm_sqr() + right.norm_sqr() + 1e-20);
            partial.sameness =
                ((share - SAME_SHARE.start) / (SAME_SHARE.end - SAME_SHARE.start)).clamp(0.0, 1.0);
        }
    }

    #[inline(always)]
    fn judge_survival(&mut self, onset: Onset, channels: &[History]) {
        let (length, bins_per_cycle) = (self.heard, (FFT_SIZE / self.timing.low_hop) as f32);
        let mut powers = [Powers { heard: 1e-20, predicted: 1e-20, error: 1e-20 }; MOST_RINGING];
        for (channel, predicted) in channels.iter().zip(&self.predicted) {
            for (samples, spectrum) in [
                (channel.latest(length), &mut self.heard_spectrum),
                (predicted, &mut self.predicted_spectrum),
            ] {
                let (windowed, padding) = self.fft.frame.split_at_mut(length);
                // Welch's window, a parabola.
                for ((slot, sample), n) in windowed.iter_mut().zip(samples).zip(0_i32..) {
                    let along = (n as f32 + 0.5) / length as f32;
                    *slot = sample * along * (1.0 - along);
                }
                padding.fill(0.0);
                self.fft.run(spectrum);
            }
            for (partial, powers) in self.partials.iter().zip(&mut powers) {
                let bin = ((partial.cycles * bins_per_cycle + 0.5) as usize).min(FFT_SIZE / 2);
                let (heard, predicted) = (self.heard_spectrum[bin], self.predicted_spectrum[bin]);
                powers.heard += (heard + 1e-12).norm_sqr();
                powers.predicted += (predicted + 1e-12).norm_sqr();
                powers.error += (heard - predicted + 1e-12).norm_sqr();
            }
        }

        let replaced =
            REPLACED * (1000.0 * length as f32 / self.timing.low_rate() as f32 / REPLACED_MS).min(1.0);
        let (mut log_odds, mut pooled, mut total) = ([0.0; MOST_RINGING], 0.0, f32::MIN_POSITIVE);
        for ((log_odds, Powers { heard, predicted, error }), partial) in
            log_odds.iter_mut().zip(powers).zip(&self.partials)
        {
            *log_odds = (heard / error).ln() - replaced * (heard / predicted).max(1.0).ln();
            let weight = partial.power().sqrt();
            pooled += weight * log_odds.clamp(-MOST_POOLED, MOST_POOLED);
            total += weight;
        }
        let prior = self.timing.pick(PRIOR);
        let kept = if onset == Onset::Soft { self.soft_smoothing } else { 0.0 };
        let slew = SOFT_SLEW * self.timing.hop_ms();
        self.mean_survival = 0.0;
        for (partial, log_odds) in self.partials.iter_mut().zip(log_odds) {
            let probability = 1.0 / (1.0 + (-(log_odds + POOLING * pooled / total + prior).max(-12.0)).exp());
            let lag = kept * (partial.survival - probability);
            partial.survival = probability + lag - lag.clamp(-slew, slew);
            self.mean_survival += partial.survival * partial.power().sqrt() / total;
        }
    }
}
