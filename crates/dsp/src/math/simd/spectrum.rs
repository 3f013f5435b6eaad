//! Power spectra, their peaks, and sums over each peak's bins.

use std::ops::Range;

use bytemuck::cast_slice;
use fearless_simd::{f32x16, prelude::*};
use rustfft::num_complex::Complex32;

use super::lanes::LANES;

/// Keeps a fading power out of the denormals.
const NUDGE: f32 = 1e-30;

/// Scales `power` by `memory` and adds the spectrum's. Being generic gives each instruction set its own copy of the loop.
#[inline(always)]
pub(crate) fn add_power<S: Simd>(_: S, spectrum: &[Complex32], memory: f32, power: &mut [f32]) {
    for (power, bin) in power.iter_mut().zip(spectrum) {
        *power = *power * memory + bin.norm_sqr() + NUDGE;
    }
}

/// Lists the first bin, then each peak and the bin after its region in turn. Returns the number of peaks.
#[inline(always)]
pub(crate) fn find_extremes<S: Simd>(
    simd: S,
    power: &[f32],
    bins: Range<usize>,
    extremes: &mut [usize],
) -> usize {
    const BITS: usize = u64::BITS as usize;
    extremes[0] = bins.start;
    let (mut count, mut was_rising) = (1, 1);
    for first in bins.clone().step_by(BITS) {
        // A bit for each bin, since where a noisy spectrum turns cannot be predicted. The last one falls.
        let power = &power[first..bins.end.min(first + BITS + 1)];
        let (mut rising, whole) = (0, (power.len() - 1) / LANES * LANES);
        for start in (0..whole).step_by(LANES) {
            let at = f32x16::from_slice(simd, &power[start..][..LANES]);
            let next = f32x16::from_slice(simd, &power[start + 1..][..LANES]);
            rising |= next.simd_gt(at).to_bitmask() << start;
        }
        for bin in whole..power.len() - 1 {
            rising |= u64::from(power[bin + 1] > power[bin]) << bin;
        }
        let mut turns = rising ^ (rising << 1 | was_rising);
        was_rising = rising >> (BITS - 1);
        let new = &mut extremes[count..count + turns.count_ones() as usize];
        for extreme in new.iter_mut() {
            *extreme = first + turns.trailing_zeros() as usize;
            turns &= turns.wrapping_sub(1);
        }
        count += new.len();
    }
    extremes[count] = bins.end;
    count / 2
}

/// Adds up the values from each edge to the next. There must be [`LANES`] more values after the last edge.
#[inline(always)]
pub(crate) fn sum_runs<S: Simd>(simd: S, edges: &[usize], values: &[Complex32], sums: &mut [Complex32]) {
    // Most runs fit one masked step, so there is no branch to mispredict.
    const MASK: [[f32; 2 * LANES]; 2] = [[1.0; 2 * LANES], [0.0; 2 * LANES]];
    for (sum, run) in sums.iter_mut().zip(edges.windows(2)) {
        let (mut start, mut total) = (run[0], f32x16::splat(simd, 0.0));
        while start < run[1] {
            let parts: &[f32] = cast_slice(&values[start..][..LANES]);
            let mask = &MASK.as_flattened()[2 * (start + LANES).saturating_sub(run[1]).min(LANES)..];
            for half in [0, LANES] {
                total = f32x16::from_slice(simd, &parts[half..][..LANES])
                    .mul_add(f32x16::from_slice(simd, &mask[half..][..LANES]), total);
            }
            start += LANES;
        }
        let (low, high) = total.split();
        let (low, high) = (low + high).split();
        let [a, b, c, d] = (low + high).to_array();
        *sum = Complex32::new(a + c, b + d);
    }
}

/// Writes the value at each index. It is a loop of its own, so that those that read the result vectorise.
#[inline(always)]
pub(crate) fn gather<T: Copy>(values: &[T], indices: &[u32], gathered: &mut [T]) {
    const AT_ONCE: usize = 8;
    let (chunks, rest) = gathered[..indices.len()].as_chunks_mut::<AT_ONCE>();
    let (index_chunks, rest_indices) = indices.as_chunks::<AT_ONCE>();
    for (chunk, indices) in chunks.iter_mut().zip(index_chunks) {
        for n in 0..AT_ONCE {
            chunk[n] = values[indices[n] as usize];
        }
    }
    rest.iter_mut().zip(rest_indices).for_each(|(slot, &index)| *slot = values[index as usize]);
}
