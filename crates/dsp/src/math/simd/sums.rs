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
#[derive(Clone, Copy)]
pub(crate) struct CorrelationSums {
    pub products: f32,
    pub new_energy: f32,
    pub old_energy: f32,
}

/// Compares the last `window` samples with earlier ones, and adds to each lag's sums. The last of `sums` is for the
/// window at the start of `samples`, and each one before it is for a lag that is a sample shorter.
#[inline(always)]
pub(crate) fn correlate<S: Simd>(simd: S, samples: &[f32], window: usize, sums: &mut [CorrelationSums]) {
    let new = &samples[samples.len() - window..];
    let new_energy = dot(simd, new, new);
    for (sums, old) in sums.iter_mut().rev().zip(samples.windows(window)) {
        let [mut products, mut old_energy] = [f32x16::splat(simd, 0.0); 2];
        for (new, old) in new.as_chunks::<LANES>().0.iter().zip(old.as_chunks::<LANES>().0) {
            let (new, old) = (f32x16::load_array_ref(simd, new), f32x16::load_array_ref(simd, old));
            products = new.mul_add(old, products);
            old_energy = old.mul_add(old, old_energy);
        }
        sums.products += products.reduce_sum();
        sums.new_energy += new_energy;
        sums.old_energy += old_energy.reduce_sum();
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
