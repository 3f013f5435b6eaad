//! Power spectra and their peaks.

use std::ops::Range;

use fearless_simd::prelude::*;
use realfft::num_complex::Complex32;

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
