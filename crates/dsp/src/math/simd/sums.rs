//! Sums and maxima, taken lane by lane.

use fearless_simd::{f32x16, prelude::*};

use super::lanes::LANES;

/// The sum of products over the shorter slice, whose length is a multiple of [`LANES`].
#[inline(always)]
pub(crate) fn dot<S: Simd>(simd: S, a: &[f32], b: &[f32]) -> f32 {
    let mut sum = f32x16::splat(simd, 0.0);
    for (a, b) in a.as_chunks::<LANES>().0.iter().zip(b.as_chunks::<LANES>().0) {
        sum = f32x16::load_array_ref(simd, a).mul_add(f32x16::load_array_ref(simd, b), sum);
    }
    sum.reduce_sum()
}

/// The sums that a normalised correlation is made of.
pub(crate) struct CorrelationSums {
    pub products: f32,
    pub new_energy: f32,
    pub old_energy: f32,
}

/// The [`dot`] of two slices of one length, and of each with itself, in one pass.
#[inline(always)]
pub(crate) fn correlate<S: Simd>(simd: S, new: &[f32], old: &[f32]) -> CorrelationSums {
    let [mut products, mut new_energy, mut old_energy] = [f32x16::splat(simd, 0.0); 3];
    for (new, old) in new.as_chunks::<LANES>().0.iter().zip(old.as_chunks::<LANES>().0) {
        let (new, old) = (f32x16::load_array_ref(simd, new), f32x16::load_array_ref(simd, old));
        products = new.mul_add(old, products);
        new_energy = new.mul_add(new, new_energy);
        old_energy = old.mul_add(old, old_energy);
    }
    CorrelationSums {
        products: products.reduce_sum(),
        new_energy: new_energy.reduce_sum(),
        old_energy: old_energy.reduce_sum(),
    }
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
        for lane in 0..LANES {
            lanes[lane] += chunk[lane];
        }
    }
    for half in [LANES / 2, LANES / 4, LANES / 8, LANES / 16] {
        for lane in 0..half {
            lanes[lane] += lanes[lane + half];
        }
    }
    lanes[0]
}

/// The largest magnitude. Positive floats order as their bits do, and whole-number maxima vectorise.
#[inline(always)]
pub(crate) fn peak(samples: impl Iterator<Item = f32>) -> f32 {
    f32::from_bits(samples.map(|sample| sample.abs().to_bits()).fold(0, u32::max))
}
