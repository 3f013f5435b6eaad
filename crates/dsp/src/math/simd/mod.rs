//! The hot loops. Each is written once, generic over the instruction set, and inlined into a
//! `dispatch!` that picks SSE, AVX2, AVX-512 or NEON at run time.
//!
//! Only this module names the SIMD crate or its vector types. Other code wraps plain loops in
//! `dispatch!`, so that the compiler vectorises them for the same instructions.

mod burg;
mod complex;
mod dense;
mod extrapolate;
mod matrix;
mod oscillators;
pub(crate) mod rows;
mod scatter;
mod spectrum;
#[cfg(test)]
mod tests;
mod trigonometry;

pub(crate) use fearless_simd::{Level, Simd, dispatch};
use fearless_simd::{f32x16, prelude::*};

pub(crate) use burg::Burg;
pub(crate) use complex::{multiply, untangle};
pub(crate) use dense::dense_layer;
pub(crate) use extrapolate::{PREDICTED_AT_ONCE, extrapolate};
pub(crate) use matrix::add_product;
pub(crate) use oscillators::Oscillators;
pub(crate) use scatter::{Destinations, Scattered};
pub(crate) use spectrum::{add_power, find_extremes, gather, sum_runs};
pub(crate) use trigonometry::{angle_in_turns, rotation, wrap};

/// The widest vector, in samples.
pub(crate) const LANES: usize = 16;

/// The widest instructions that this processor has.
pub(crate) fn level() -> Level {
    #[cfg(test)]
    if let Some(level) = tests::LEVEL.get() {
        return level;
    }
    Level::new()
}

/// The sum of products over the shorter slice, whose length is a multiple of [`LANES`].
#[inline(always)]
pub(crate) fn dot<S: Simd>(simd: S, a: &[f32], b: &[f32]) -> f32 {
    let mut sum = f32x16::splat(simd, 0.0);
    for (a, b) in a.as_chunks::<LANES>().0.iter().zip(b.as_chunks::<LANES>().0) {
        sum = f32x16::load_array_ref(simd, a).mul_add(f32x16::load_array_ref(simd, b), sum);
    }
    sum.reduce_sum()
}

/// The sum of `N` terms, a multiple of [`LANES`], taken lane by lane so that it vectorises.
#[inline(always)]
pub(crate) fn sum_of<const N: usize>(term: impl Fn(usize) -> f32) -> f32 {
    let mut terms = [0.0; N];
    for (n, slot) in terms.iter_mut().enumerate() {
        *slot = term(n);
    }
    let mut lanes = [0.0; LANES];
    for chunk in terms.as_chunks::<LANES>().0 {
        (0..LANES).for_each(|lane| lanes[lane] += chunk[lane]);
    }
    for half in [LANES / 2, LANES / 4, LANES / 8, LANES / 16] {
        (0..half).for_each(|lane| lanes[lane] += lanes[lane + half]);
    }
    lanes[0]
}

/// The largest magnitude. Positive floats order as their bits do, and whole-number maxima vectorise.
#[inline(always)]
pub(crate) fn peak(samples: impl Iterator<Item = f32>) -> f32 {
    f32::from_bits(samples.map(|sample| sample.abs().to_bits()).fold(0, u32::max))
}

/// The top of the parabola through three evenly spaced values: its offset from the middle one, and its height.
#[inline(always)]
pub(crate) fn vertex([before, at, after]: [f32; 3]) -> (f32, f32) {
    let offset = (0.5 * (after - before) / (2.0 * at - before - after).max(1e-12)).clamp(-0.5, 0.5);
    (offset, at + 0.25 * (after - before) * offset)
}

/// A curve's value between its points, and its end values beyond them.
#[inline(always)]
pub(crate) fn look_up<const N: usize>(curve: &[f32; N], position: f32) -> f32 {
    let position = position.clamp(0.0, (N - 1) as f32);
    let below = (position as u32 as usize).min(N - 2);
    curve[below] + (position - below as f32) * (curve[below + 1] - curve[below])
}
