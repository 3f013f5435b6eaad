//! A bank of steady sinusoids that bend together. Each is a complex number that is turned once a sample.

use std::f64::consts::TAU;
use std::ops::Range;

use rustfft::num_complex::Complex64;

use super::capture::{MOST_SINUSOIDS, Sinusoid};
use crate::math::fft::narrow;
use crate::math::simd::{self, Kernels, LANES, Oscillator, Oscillators};
use crate::timing::Timing;

/// A partial that is bent up fades between these frequencies, so that it does not alias.
const FADE_CYCLES_PER_SAMPLE: Range<f64> = 0.42..0.47;

pub(super) struct Pad {
    kernels: Kernels,
    sinusoids: Vec<Sinusoid>,
    /// Each one's angle, in turns.
    angles: Vec<f64>,
    ratio: f64,
    /// For each channel and sample, the sum in each lane.
    sums: [Vec<[f32; LANES]>; 2],
}

fn ratio(semitones: f32) -> f64 {
    (f64::from(semitones) / 12.0).exp2()
}

impl Pad {
    pub fn new(timing: Timing) -> Self {
        Self {
            kernels: simd::kernels(),
            sinusoids: Vec::with_capacity(MOST_SINUSOIDS),
            angles: Vec::with_capacity(MOST_SINUSOIDS),
            ratio: 1.0,
            sums: [(); 2].map(|()| vec![[0.0; LANES]; timing.hop]),
        }
    }

    /// Takes partials that were captured so many samples ago. Each starts a quarter turn from where its string
    /// has got to, so that for as long as that rings the two neither cancel nor double.
    pub fn load(&mut self, sinusoids: &[Sinusoid], age: usize, semitones: f32) {
        self.sinusoids.clear();
        self.sinusoids.extend_from_slice(sinusoids);
        self.angles.clear();
        self.angles.extend(sinusoids.iter().map(|sinusoid| sinusoid.cycles_per_sample * age as f64 + 0.25));
        self.ratio = ratio(semitones);
    }

    /// Adds a hop, by the end of which it is bent by so many semitones. With none it stays as it is.
    pub fn add(&mut self, semitones: Option<f32>, gains: &[f32], channels: &mut [Vec<f32>]) {
        let (from, to, hop) = (self.ratio, semitones.map_or(self.ratio, ratio), gains.len() as f64);
        self.ratio = to;
        self.sums.iter_mut().for_each(|sums| sums.fill([0.0; LANES]));
        for (sinusoids, angles) in self.sinusoids.chunks(LANES).zip(self.angles.chunks_mut(LANES)) {
            let mut oscillators = Oscillators::default();
            for (lane, (sinusoid, angle)) in sinusoids.iter().zip(angles).enumerate() {
                let [first, last] = [from, to].map(|ratio| ratio * sinusoid.cycles_per_sample);
                let (chirp, gain) = (
                    (last - first) / hop,
                    ((FADE_CYCLES_PER_SAMPLE.end - first.max(last))
                        / (FADE_CYCLES_PER_SAMPLE.end - FADE_CYCLES_PER_SAMPLE.start))
                        .clamp(0.0, 1.0),
                );
                let rotation =
                    |turns: f64| if turns == 0.0 { 1.0.into() } else { narrow(Complex64::cis(TAU * turns)) };
                let amplitudes = sinusoid.amplitudes.map(|amplitude| amplitude * gain as f32);
                let oscillator = Oscillator {
                    phasor: rotation(*angle),
                    step: rotation(first),
                    chirp: rotation(chirp),
                    amplitudes,
                };
                oscillators.set(lane, oscillator);
                *angle = (*angle + hop * first + hop * (hop - 1.0) / 2.0 * chirp).fract();
            }
            self.kernels.add_oscillators(&oscillators, from != to, &mut self.sums);
        }
        self.kernels.vectorise(
            #[inline(always)]
            || {
                for (channel, sums) in channels.iter_mut().zip(&self.sums) {
                    for ((sample, sums), gain) in channel.iter_mut().zip(sums).zip(gains) {
                        *sample += gain * simd::sum_of::<LANES>(|lane| sums[lane]);
                    }
                }
            },
        );
    }
}
