//! Power spectra, their peaks, and sums over each peak's bins.

use std::ops::Range;

use fearless_simd::{f32x4, prelude::*};
use rustfft::num_complex::Complex32;

/// Keeps a fading power out of the denormals.
const NUDGE: f32 = 1e-30;

/// Scales `power` by `memory` and adds the spectrum's.
#[inline(always)]
pub(crate) fn add_power<S: Simd>(_: S, spectrum: &[Complex32], memory: f32, power: &mut [f32]) {
    for (power, bin) in power.iter_mut().zip(spectrum) {
        *power = *power * memory + bin.norm_sqr() + NUDGE;
    }
}

/// Lists the first bin, then each peak and the bin after its region in turn. Gives the number of peaks.
#[inline(always)]
pub(crate) fn find_extremes<S: Simd>(
    _: S,
    power: &[f32],
    bins: Range<usize>,
    extremes: &mut [usize],
) -> usize {
    extremes[0] = bins.start;
    let (mut count, mut was_rising) = (1, true);
    for (bin, pair) in bins.clone().zip(power[bins.clone()].windows(2)) {
        // No branch: where a noisy spectrum turns cannot be predicted.
        let rising = pair[1] > pair[0];
        extremes[count] = bin;
        count += usize::from(rising != was_rising);
        was_rising = rising;
    }
    if was_rising {
        extremes[count] = bins.end - 1;
        count += 1;
    }
    extremes[count] = bins.end;
    count / 2
}

/// Adds up the values of each run of equal `owners`, into that place of `sums`.
#[inline(always)]
pub(crate) fn sum_runs<S: Simd>(
    simd: S,
    owners: &[u32],
    values: impl Iterator<Item = Complex32>,
    sums: &mut [Complex32],
) {
    // A factor in place of a branch: where a run ends cannot be predicted.
    const KEPT: [[f32; 4]; 2] = [[0.0; 4], [1.0; 4]];
    let (mut sum, mut last) = (f32x4::splat(simd, 0.0), u32::MAX);
    for (&owner, value) in owners.iter().zip(values) {
        let kept = f32x4::load_array_ref(simd, &KEPT[usize::from(owner == last)]);
        sum = sum.mul_add(kept, f32x4::load_array(simd, [value.re, value.im, 0.0, 0.0]));
        sums[owner as usize] = Complex32::new(sum[0], sum[1]);
        last = owner;
    }
}
