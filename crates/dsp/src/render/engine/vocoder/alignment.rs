//! Keeps a changing note's harmonics in line, so that its waveform keeps its pulses.
//!
//! The waveform survives if harmonic `n` is turned by `n` times one angle, which is a plain delay: the
//! shape invariance of T. Quatieri and R. McAulay, "Shape invariant time-scale and pitch modification
//! of speech", 1992. So the angle that fits best is found, and each harmonic is drawn toward its multiple.

use crate::math::simd;
use crate::render::analysis::{Harmonics, MOST_HARMONICS};
use crate::timing::Timing;

/// The harmonics are drawn in with this time constant. Quicker bends them further while it lasts.
const PULL_S: f64 = 0.02;
/// The angle is sought on this many of the lowest harmonics, in steps of a quarter turn of the highest.
const SEARCHED: usize = 16;
const STEPS: usize = 4 * SEARCHED;

pub(super) struct Alignment {
    pull: f32,
    /// For each harmonic from the first, the cosine and the sine of its angle at each step.
    table: Vec<[[f32; STEPS]; 2]>,
}

impl Alignment {
    pub fn new(timing: Timing) -> Self {
        let rotation = |harmonic: usize, step: usize| {
            simd::rotation(simd::wrap((harmonic * step) as f32 / STEPS as f32))
        };
        let row = |harmonic: usize| {
            [
                std::array::from_fn(|step| rotation(harmonic, step).re),
                std::array::from_fn(|step| rotation(harmonic, step).im),
            ]
        };
        Self { pull: 1.0 - timing.kept_in_a_hop(PULL_S), table: (1..=SEARCHED).map(row).collect() }
    }

    /// `turns` has each partial's angle.
    #[inline(always)]
    pub fn pull(&self, harmonics: &Harmonics, turns: &mut [f32]) {
        let Harmonics { numbers, fits, weights, .. } = harmonics;
        let mut angles = [0.0; MOST_HARMONICS];
        angles.iter_mut().zip(&harmonics.partials).for_each(|(angle, &partial)| *angle = turns[partial]);
        let coarse = self.search(harmonics, &angles);

        // A step of least squares, in which a harmonic far out of line counts for little.
        let (mut misses, mut trusts) = ([0.0; MOST_HARMONICS], [0.0; MOST_HARMONICS]);
        for n in 0..MOST_HARMONICS {
            misses[n] = simd::wrap(angles[n] - coarse * numbers[n]);
            trusts[n] = weights[n] * fits[n] * (1.0 - 2.0 * misses[n].abs());
        }
        let fine = simd::sum_of::<MOST_HARMONICS>(|n| trusts[n] * misses[n])
            / (simd::sum_of::<MOST_HARMONICS>(|n| trusts[n] * numbers[n]) + 1e-9);
        for n in 0..MOST_HARMONICS {
            angles[n] -= self.pull * harmonics.strength * fits[n] * simd::wrap(misses[n] - fine * numbers[n]);
        }
        angles.iter().zip(&harmonics.partials).for_each(|(&angle, &partial)| turns[partial] = angle);
    }

    /// The fundamental's angle `a` with the greatest sum of `weight cos(angle - n a)`.
    #[inline(always)]
    fn search(&self, harmonics: &Harmonics, angles: &[f32; MOST_HARMONICS]) -> f32 {
        let mut phasors = [[0.0; MOST_HARMONICS]; 2];
        for (n, &angle) in angles.iter().enumerate() {
            let phasor = simd::rotation(simd::wrap(angle)) * (harmonics.weights[n] * harmonics.fits[n]);
            (phasors[0][n], phasors[1][n]) = (phasor.re, phasor.im);
        }
        let mut scores = [0.0; STEPS];
        for (n, &number) in harmonics.numbers[..harmonics.partials.len()].iter().enumerate() {
            if let Some([cosines, sines]) = self.table.get((number as usize).wrapping_sub(1)) {
                for step in 0..STEPS {
                    scores[step] += phasors[0][n] * cosines[step] + phasors[1][n] * sines[step];
                }
            }
        }
        let best = (1..STEPS).fold(0, |best, step| if scores[step] > scores[best] { step } else { best });
        best as f32 / STEPS as f32
    }
}
