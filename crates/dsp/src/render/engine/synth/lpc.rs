//! The input's resonances as an all-pole filter `1 / A(z)`, by linear predictive coding (LPC).
//!
//! This is the autocorrelation method (Makhoul, 1975). The autocorrelation `r` is taken from the power
//! spectrum, which lets the formants be moved first. With `a[0] = 1`, the taps of `A` solve
//!
//! ```text
//! sum over k of a[k] r[|i - k|] = 0        for i = 1 to ORDER
//! ```

use std::f64::consts::{PI, TAU};

use rustfft::num_complex::Complex32;

use crate::math::fft::{Forward, fast_size};
use crate::math::hann;
use crate::math::history::History;
use crate::timing::Timing;

/// Two poles for each kilohertz of the synth's 12, and four for the tilt. More would fit single harmonics.
pub(super) const ORDER: usize = 28;
/// Spectra here have this many steps up to half the synth's rate.
const STEPS: usize = 256;
/// Two periods of the low E.
const FRAME_MS: f32 = 26.0;
/// Frames are averaged over this time, or the filter would flutter at the played pitch.
const MEMORY_S: f64 = 0.01;
/// A Gaussian lag window widens resonances by this much, or a high note's filter would ring only at the played harmonics.
const LAG_WINDOW_HZ: f64 = 70.0;
/// The valleys go no deeper than this share of the power, which keeps the fit well conditioned.
const NOISE_FLOOR: f64 = 1e-7;
/// At 1 a pole would lie on the unit circle and ring for ever, and rounding could take it there.
const MAX_REFLECTION: f64 = 0.9999;

/// A normalised lattice (Gray and Markel, 1975). Each stage is a rotation, so it is stable however fast
/// it is changed.
#[derive(Clone, Copy, Default)]
pub(super) struct Lattice {
    memory: [f32; ORDER],
}

/// The sine and cosine of each stage's rotation. The sines are the reflection coefficients.
#[derive(Clone, Copy)]
pub(super) struct Rotations {
    /// The sines and then the cosines. They share a row because one loop over both is quicker than two.
    row: [f32; 2 * ORDER],
}

impl Rotations {
    fn none() -> Self {
        Self { row: std::array::from_fn(|index| f32::from(index >= ORDER)) }
    }

    fn sine_and_cosine(&self, stage: usize) -> (f32, f32) {
        (self.row[stage], self.row[ORDER + stage])
    }

    fn set(&mut self, stage: usize, sine: f32, cosine: f32) {
        (self.row[stage], self.row[ORDER + stage]) = (sine, cosine);
    }

    /// Moves this share of the way to other rotations.
    pub fn approach(&mut self, wanted: &Self, share: f32) {
        self.row.iter_mut().zip(&wanted.row).for_each(|(now, wanted)| *now += share * (wanted - *now));
    }
}

impl Lattice {
    /// Filters one sample. White noise keeps its power.
    pub fn filter(&mut self, rotations: &Rotations, mut sample: f32) -> f32 {
        for stage in (0..ORDER).rev() {
            let ((sin, cos), memory) = (rotations.sine_and_cosine(stage), self.memory[stage]);
            if let Some(above) = self.memory.get_mut(stage + 1) {
                *above = sin * sample + cos * memory;
            }
            sample = cos * sample - sin * memory;
        }
        self.memory[0] = sample;
        sample
    }
}

struct Transform {
    fft: Forward,
    bins: Vec<Complex32>,
}

impl Transform {
    fn new(size: usize) -> Self {
        let fft = Forward::new(size);
        Self { bins: fft.spectrum(), fft }
    }

    /// The spectrum of these samples, followed by zeros.
    fn of(&mut self, samples: impl Iterator<Item = f32>) -> &[Complex32] {
        self.fft.frame.fill(0.0);
        self.fft.frame.iter_mut().zip(samples).for_each(|(slot, sample)| *slot = sample);
        // A click 240 dB down keeps every bin's square out of the denormals.
        self.fft.frame[1] += 1e-12;
        self.fft.run(&mut self.bins);
        &self.bins
    }
}

pub(super) struct Lpc {
    window: Vec<f32>,
    input: Transform,
    response: Transform,
    /// The width of a bin of the input, in steps.
    steps_per_bin: f32,
    /// For each step, the cosines that turn its power into the lag-windowed autocorrelation.
    cosines: Vec<[f64; ORDER + 1]>,
    correlation: [f64; ORDER + 1],
    memory: f64,
    pub rotations: Rotations,
    /// The filter's power gain at each step.
    gains: [f32; STEPS + 1],
}

impl Lpc {
    pub fn new(timing: Timing, synth_rate: f64) -> Self {
        let length = timing.samples(FRAME_MS);
        let (size, rise) = (fast_size(length), length - timing.lookahead.min(length / 2));
        let cosine = |step: usize, lag: usize| {
            (PI * (step * lag) as f64 / STEPS as f64).cos()
                * (-0.5 * (TAU * LAG_WINDOW_HZ * lag as f64 / synth_rate).powi(2)).exp()
        };
        Self {
            window: hann::lopsided(length, rise, length - rise).collect(),
            input: Transform::new(size),
            response: Transform::new(2 * STEPS),
            steps_per_bin: (timing.sample_rate / size as f64 / (synth_rate / 2.0) * STEPS as f64) as f32,
            cosines: (0..STEPS).map(|step| std::array::from_fn(|lag| cosine(step, lag))).collect(),
            rotations: Rotations::none(),
            gains: [1.0; STEPS + 1],
            correlation: [0.0; ORDER + 1],
            memory: timing.kept_in_a_hop(MEMORY_S).into(),
        }
    }

    pub fn reset(&mut self) {
        self.correlation.fill(0.0);
    }

    /// Fits the newest samples, with their resonances moved up by `formant_ratio`.
    pub fn fit(&mut self, channels: &[History], formant_ratio: f32) {
        let mut power = [0.0; STEPS + 1];
        for channel in channels {
            let samples = channel.latest(self.window.len()).iter().zip(&self.window);
            let bins = self.input.of(samples.map(|(sample, weight)| sample * weight));
            for (bin, value) in bins.iter().enumerate().skip(1) {
                let position = bin as f32 * self.steps_per_bin * formant_ratio;
                let Some([below, above]) =
                    power.get_mut(position as usize..).and_then(<[f32]>::first_chunk_mut)
                else {
                    break;
                };
                let share = position - (position as usize) as f32;
                *below += value.norm_sqr() * (1.0 - share);
                *above += value.norm_sqr() * share;
            }
        }
        let mut correlation = self.correlation.map(|old| old * self.memory);
        for (cosines, power) in self.cosines.iter().zip(power) {
            correlation.iter_mut().zip(cosines).for_each(|(sum, cosine)| *sum += f64::from(power) * cosine);
        }
        self.correlation = correlation;
        correlation[0] = correlation[0] * (1.0 + NOISE_FLOOR) + 1e-30;
        self.solve(&correlation);
    }

    /// The Levinson-Durbin recursion.
    fn solve(&mut self, correlation: &[f64; ORDER + 1]) {
        let (mut polynomial, mut error) = ([0.0; ORDER + 1], correlation[0]);
        polynomial[0] = 1.0;
        for stage in 1..=ORDER {
            let unexplained: f64 = (0..stage).map(|lag| polynomial[lag] * correlation[stage - lag]).sum();
            let reflection = (-unexplained / error).clamp(-MAX_REFLECTION, MAX_REFLECTION);
            let old = polynomial;
            (1..=stage).for_each(|lag| polynomial[lag] += reflection * old[stage - lag]);
            error *= 1.0 - reflection * reflection;
            self.rotations.set(stage - 1, reflection as f32, (1.0 - reflection * reflection).sqrt() as f32);
        }
        let inverse = self.response.of(polynomial.iter().map(|&tap| tap as f32));
        for (gain, inverse) in self.gains.iter_mut().zip(inverse) {
            *gain = (error / correlation[0]) as f32 / (inverse.norm_sqr() + 1e-12);
        }
    }

    /// The filter's power gain at a frequency in cycles a sample.
    pub fn gain(&self, frequency: f32) -> f32 {
        crate::math::simd::look_up(&self.gains, frequency * (2 * STEPS) as f32)
    }
}
