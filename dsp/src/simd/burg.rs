//! Burg's recursion, and running its predictor forward.

use fearless_simd::{f32x16, prelude::*};

use super::{Aligned, LANES, dot};

/// The fit assumes white noise at this share of the signal's power. Without it, a noiseless tone
/// gives coefficients so large that rounding makes the predictor explode.
const NOISE_FLOOR: f32 = 5e-6;
/// Added to samples that may decay, to keep them and their squares out of the denormals.
const NUDGE: f32 = 1e-12;

/// One channel's prediction errors, newest first. `backward` is already a sample late.
struct Errors {
    forward: Aligned,
    backward: Aligned,
}

pub(crate) struct Burg {
    weights: Aligned,
    /// Noise of [`NUDGE`]'s size. A constant would be predicted away, and leave errors of nothing.
    dither: Vec<f32>,
    errors: [Errors; 2],
    /// The error filter 1, a1, a2 and so on, followed by zeros; and the same reversed, flush with the end.
    polynomial: Vec<f32>,
    reversed: Vec<f32>,
}

impl Burg {
    /// `weights` has one for each sample of history, newest first. Both lengths are multiples of [`LANES`].
    pub fn new(weights: &[f32], order: usize) -> Self {
        let length = weights.len();
        let mut aligned = Aligned::new(length);
        aligned.copy_from_slice(weights);
        Self {
            weights: aligned,
            dither: (0..length as u64).map(|n| NUDGE * crate::noise::white(n)).collect(),
            errors: [(); 2]
                .map(|()| Errors { forward: Aligned::new(length), backward: Aligned::new(length) }),
            polynomial: vec![0.0; order + 1 + LANES],
            reversed: vec![0.0; order + 1 + LANES],
        }
    }

    pub fn polynomial(&self) -> &[f32] {
        &self.polynomial
    }

    /// Fits the histories, which are oldest first and as long as the weights.
    #[inline(always)]
    pub fn fit<'a, S: Simd>(&mut self, simd: S, histories: impl Iterator<Item = &'a [f32]>) {
        let mut channels = 0;
        for (errors, history) in self.errors.iter_mut().zip(histories) {
            for ((error, sample), dither) in
                errors.forward.iter_mut().zip(history.iter().rev()).zip(&self.dither)
            {
                *error = sample + dither;
            }
            errors.backward.copy_from_slice(&errors.forward);
            channels += 1;
        }
        let order = self.polynomial.len() - 1 - LANES;
        self.polynomial.fill(0.0);
        self.reversed.fill(0.0);
        (self.polynomial[0], self.reversed[order]) = (1.0, 1.0);

        let (mut reflection, mut floor) = (0.0, 0.0);
        for stage in 1..=order {
            // Each stage has one error fewer. Those that do not fill a vector are the oldest, and count least.
            let length = (self.weights.len() - stage) / LANES * LANES;
            let mut sums = [S::f32s::splat(simd, 0.0); 2];
            for errors in &mut self.errors[..channels] {
                errors.step(simd, reflection, &self.weights[..length], &mut sums);
            }
            let (cross, power) = (sums[0].reduce_sum(), sums[1].reduce_sum());
            if stage == 1 {
                floor = NOISE_FLOOR * power / 2.0 + NUDGE * NUDGE;
            }
            let [noise_cross, noise_power] = self.white_noise_sums(simd, stage, order);
            reflection = -2.0 * (cross + floor * noise_cross) / (power + 2.0 * floor * noise_power);
            if reflection.abs() < f32::EPSILON {
                reflection = 0.0;
            }
            self.grow_polynomial(simd, stage, order, reflection);
        }
    }

    /// The cross-product and the power of the errors that unit white noise would have at this stage.
    #[inline(always)]
    fn white_noise_sums<S: Simd>(&self, simd: S, stage: usize, order: usize) -> [f32; 2] {
        let polynomial = &self.polynomial[..stage.next_multiple_of(LANES)];
        [dot(simd, polynomial, &self.reversed[order - stage..]), dot(simd, polynomial, polynomial)]
    }

    /// Levinson's step.
    #[inline(always)]
    fn grow_polynomial<S: Simd>(&mut self, simd: S, stage: usize, order: usize, reflection: f32) {
        let length = (stage + 1).next_multiple_of(LANES);
        let polynomial = self.polynomial[..length].as_chunks_mut::<LANES>().0;
        for (a, b) in polynomial.iter_mut().zip(self.reversed[order - stage..].as_chunks_mut::<LANES>().0) {
            let (old_a, old_b) = (f32x16::load_array_ref(simd, a), f32x16::load_array_ref(simd, b));
            old_b.mul_add(reflection, old_a).store_array(a);
            old_a.mul_add(reflection, old_b).store_array(b);
        }
    }
}

impl Errors {
    /// Passes the errors through one lattice stage, and in the same sweep adds up the weighted
    /// cross-product and power that decide the next.
    #[inline(always)]
    fn step<S: Simd>(&mut self, simd: S, reflection: f32, weights: &[f32], sums: &mut [S::f32s; 2]) {
        let lanes = S::f32s::LEN;
        let reflection = S::f32s::splat(simd, reflection);
        let (forward, backward) =
            (&mut self.forward[..weights.len() + lanes], &mut self.backward[..weights.len() + lanes]);
        let (forward, oldest_forward) = forward.split_at_mut(weights.len());
        let (backward, oldest_backward) = backward.split_at_mut(weights.len());

        let (f, b) = (S::f32s::from_slice(simd, oldest_forward), S::f32s::from_slice(simd, oldest_backward));
        let mut older = f.mul_add(reflection, b);
        b.mul_add(reflection, f).store_slice(oldest_forward);
        older.slide::<1>(older).store_slice(oldest_backward);

        let [mut cross, mut forward_power] = *sums;
        let mut backward_power = S::f32s::splat(simd, 0.0);
        let errors = forward.chunks_exact_mut(lanes).zip(backward.chunks_exact_mut(lanes));
        for ((forward, backward), weight) in errors.zip(weights.chunks_exact(lanes)).rev() {
            let (f, b) = (S::f32s::from_slice(simd, forward), S::f32s::from_slice(simd, backward));
            let (f, undelayed) = (b.mul_add(reflection, f), f.mul_add(reflection, b));
            let b = undelayed.slide::<1>(older);
            older = undelayed;
            f.store_slice(forward);
            b.store_slice(backward);
            let weight = S::f32s::from_slice(simd, weight);
            let weighted = weight * f;
            cross = weighted.mul_add(b, cross);
            forward_power = weighted.mul_add(f, forward_power);
            backward_power = (weight * b).mul_add(b, backward_power);
        }
        *sums = [cross, forward_power + backward_power];
    }
}

/// Continues `samples[..heard]` through the all-pole filter of [`Burg::polynomial`], a vector at a time.
#[inline(always)]
pub(crate) fn extrapolate<S: Simd>(simd: S, polynomial: &[f32], samples: &mut [f32], heard: usize) {
    let order = polynomial.len() - 1 - LANES;
    // The filter's impulse response, after LANES zeros.
    let mut impulse = [0.0; 2 * LANES];
    impulse[LANES] = 1.0;
    for n in LANES + 1..2 * LANES {
        impulse[n] = -(1..LANES).map(|lag| polynomial[lag] * impulse[n - lag]).sum::<f32>();
    }
    // No string swells by itself. This bounds the harm if rounding ever makes the filter unstable.
    let loudest = samples[..heard].as_chunks::<LANES>().0.iter().chain(samples[..heard].last_chunk());
    let mut peaks = f32x16::splat(simd, NUDGE);
    for chunk in loudest {
        peaks = peaks.max(f32x16::load_array_ref(simd, chunk).abs());
    }
    let limit = 4.0 * peaks.reduce_max();
    for start in (heard..samples.len()).step_by(LANES) {
        // What the past adds to each of the next samples. Four sums hide the multiplier's latency.
        let mut sums = [f32x16::splat(simd, NUDGE); 4];
        let past = samples[start - order..start].as_chunks::<4>().0.iter().rev();
        for (past, taps) in past.zip(polynomial[1..].windows(LANES + 3).step_by(4)) {
            for (age, sum) in sums.iter_mut().enumerate() {
                *sum = f32x16::from_slice(simd, &taps[age..age + LANES]).mul_add(-past[3 - age], *sum);
            }
        }
        // What those samples then add to one another.
        let drive = ((sums[0] + sums[1]) + (sums[2] + sums[3])).to_array();
        let mut next = f32x16::splat(simd, 0.0);
        for (delay, drive) in drive.into_iter().enumerate() {
            next = f32x16::from_slice(simd, &impulse[LANES - delay..][..LANES]).mul_add(drive, next);
        }
        next.min(limit).max(-limit).store_slice(&mut samples[start..start + LANES]);
    }
}
