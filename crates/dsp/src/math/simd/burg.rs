//! Fitting a linear predictor, by Burg's recursion.

use fearless_simd::{f32x16, prelude::*};

use super::{Aligned, LANES, dot};

/// The fit assumes white noise at this share of the signal's power. Without it, a noiseless tone
/// gives coefficients so large that rounding makes the predictor explode.
const NOISE_FLOOR: f32 = 5e-6;
/// Added to samples that may decay, to keep them and their squares out of the denormals.
pub(super) const NUDGE: f32 = 1e-12;

/// One signal's prediction errors, newest first. `backward` is already a sample late.
struct Errors {
    forward: Aligned,
    backward: Aligned,
}

/// Weighted sums over the errors, lane by lane.
#[derive(Clone, Copy)]
struct Sums<S: Simd> {
    cross: f32x16<S>,
    forward: f32x16<S>,
    backward: f32x16<S>,
}

pub(crate) struct Burg {
    weights: Aligned,
    /// Noise of [`NUDGE`]'s size. A constant would be predicted away, and leave errors of nothing.
    dither: Vec<f32>,
    errors: [Errors; 2],
    /// The errors of a lone click, and their weight. It stands in for white noise, and its forward
    /// errors are the error filter itself.
    click: Errors,
    click_weights: Aligned,
    /// The error filter 1, a1, a2 and so on, followed by zeros.
    polynomial: Vec<f32>,
}

impl Burg {
    /// `weights` has one for each sample of history, newest first. Both lengths are multiples of [`LANES`].
    pub fn new(weights: &[f32], order: usize) -> Self {
        let mut aligned = Aligned::new(weights.len());
        aligned.copy_from_slice(weights);
        let errors = |length: usize| Errors { forward: Aligned::new(length), backward: Aligned::new(length) };
        Self {
            weights: aligned,
            dither: (0..weights.len() as u64).map(|n| NUDGE * crate::math::noise::white(n)).collect(),
            errors: [weights.len(); 2].map(errors),
            click: errors(order + 2 * LANES),
            click_weights: Aligned::new(order + LANES),
            polynomial: vec![0.0; order + 1 + LANES],
        }
    }

    pub fn polynomial(&self) -> &[f32] {
        &self.polynomial
    }

    /// Fits the histories, which are oldest first and as long as the weights.
    #[inline(always)]
    pub fn fit<'a, S: Simd>(&mut self, simd: S, histories: impl Iterator<Item = &'a [f32]>) {
        let (channels, order) = (self.load(simd, histories), self.polynomial.len() - 1 - LANES);
        let (mut reflection, mut forward_power) = (0.0, 0.0);
        for stage in 1..=order {
            // The forward errors' power follows from the last stage's sums, but for rounding. It is
            // measured anew while it falls steeply, and whenever some errors are dropped.
            let is_measured = stage <= LANES || stage % LANES == 1;
            let sums = match is_measured {
                true => self.step::<S, true>(simd, stage, channels, reflection),
                false => self.step::<S, false>(simd, stage, channels, reflection),
            };
            let (cross, backward_power) = (sums.cross.reduce_sum(), sums.backward.reduce_sum());
            if is_measured {
                forward_power = sums.forward.reduce_sum();
            }
            reflection = (-2.0 * cross / (forward_power + backward_power)).clamp(-1.0, 1.0);
            if reflection.abs() < f32::EPSILON {
                reflection = 0.0;
            }
            forward_power =
                (forward_power + reflection * (2.0 * cross + reflection * backward_power)).max(0.0);
        }
        let click = self.click.forward[..=order].iter().zip(&self.click.backward[..=order]).rev();
        self.polynomial
            .iter_mut()
            .zip(click)
            .for_each(|(tap, (forward, backward))| *tap = forward + reflection * backward);
    }

    /// Starts the errors as the signals themselves. Gives the number of channels.
    #[inline(always)]
    fn load<'a, S: Simd>(&mut self, simd: S, histories: impl Iterator<Item = &'a [f32]>) -> usize {
        let (mut channels, mut power) = (0, 0.0);
        for (errors, history) in self.errors.iter_mut().zip(histories) {
            for ((error, sample), dither) in
                errors.forward.iter_mut().zip(history.iter().rev()).zip(&self.dither)
            {
                *error = sample + dither;
            }
            errors
                .backward
                .iter_mut()
                .zip(errors.forward.iter())
                .for_each(|(square, error)| *square = error * error);
            power += dot(simd, &errors.backward, &self.weights);
            errors.backward.copy_from_slice(&errors.forward);
            channels += 1;
        }
        self.click_weights.fill(NOISE_FLOOR * power + NUDGE * NUDGE);
        for errors in [&mut self.click.forward, &mut self.click.backward] {
            errors.fill(0.0);
            errors[self.click_weights.len() - LANES] = 1.0;
        }
        channels
    }

    #[inline(always)]
    fn step<S: Simd, const MEASURES: bool>(
        &mut self,
        simd: S,
        stage: usize,
        channels: usize,
        reflection: f32,
    ) -> Sums<S> {
        let zero = f32x16::splat(simd, 0.0);
        let mut sums = Sums { cross: zero, forward: zero, backward: zero };
        // Each stage has one error fewer. Those that do not fill a vector are the oldest, and count least.
        let length = (self.weights.len() - stage) / LANES * LANES;
        for errors in &mut self.errors[..channels] {
            errors.step::<S, MEASURES>(simd, reflection, 0, &self.weights[..length], &mut sums);
        }
        let start = (self.click_weights.len() - LANES - stage) / LANES * LANES;
        self.click.step::<S, MEASURES>(simd, reflection, start, &self.click_weights[start..], &mut sums);
        sums
    }
}

impl Errors {
    /// Passes the errors from `start` on through one lattice stage, and in the same sweep adds to
    /// the sums that decide the next.
    #[inline(always)]
    fn step<S: Simd, const MEASURES: bool>(
        &mut self,
        simd: S,
        reflection: f32,
        start: usize,
        weights: &[f32],
        sums: &mut Sums<S>,
    ) {
        let (weights, reflection) = (weights.as_chunks::<LANES>().0, f32x16::splat(simd, reflection));
        let (forward, oldest_forward) = self.forward[start..].as_chunks_mut().0.split_at_mut(weights.len());
        let (backward, oldest_backward) =
            self.backward[start..].as_chunks_mut().0.split_at_mut(weights.len());

        let (f, b) = (
            f32x16::load_array_ref(simd, &oldest_forward[0]),
            f32x16::load_array_ref(simd, &oldest_backward[0]),
        );
        let mut older = f.mul_add(reflection, b);
        b.mul_add(reflection, f).store_array(&mut oldest_forward[0]);
        older.slide::<1>(older).store_array(&mut oldest_backward[0]);

        for ((forward, backward), weight) in forward.iter_mut().zip(backward).zip(weights).rev() {
            let (f, b) = (f32x16::load_array_ref(simd, forward), f32x16::load_array_ref(simd, backward));
            let (f, undelayed) = (b.mul_add(reflection, f), f.mul_add(reflection, b));
            let b = undelayed.slide::<1>(older);
            older = undelayed;
            f.store_array(forward);
            b.store_array(backward);
            let weight = f32x16::load_array_ref(simd, weight);
            let weighted = weight * b;
            sums.cross = weighted.mul_add(f, sums.cross);
            sums.backward = weighted.mul_add(b, sums.backward);
            if MEASURES {
                sums.forward = (weight * f).mul_add(f, sums.forward);
            }
        }
    }
}
