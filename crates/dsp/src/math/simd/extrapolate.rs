//! Running a linear predictor forward.

use fearless_simd::{f32x16, prelude::*};

use super::burg::NUDGE;
use super::lanes::LANES;

/// Samples that are predicted at a time. Their two vectors share every load of the filter's taps.
pub(crate) const PREDICTED_AT_ONCE: usize = 2 * LANES;

/// Continues `samples[..heard]` through the all-pole filter of [`Burg::polynomial`](super::burg::Burg::polynomial).
#[inline(always)]
pub(crate) fn extrapolate<S: Simd>(simd: S, polynomial: &[f32], samples: &mut [f32], heard: usize) {
    let order = polynomial.len() - 1 - LANES;
    // The filter's impulse response, after LANES zeros.
    let mut impulse = [0.0; 2 * LANES];
    impulse[LANES] = 1.0;
    for n in LANES + 1..2 * LANES {
        impulse[n] = -(1..=n - LANES).rev().map(|lag| polynomial[lag] * impulse[n - lag]).sum::<f32>();
    }
    // No string swells by itself. This bounds the harm if rounding ever makes the filter unstable.
    let loudest = samples[..heard].as_chunks::<LANES>().0.iter().chain(samples[..heard].last_chunk());
    let mut peaks = f32x16::splat(simd, NUDGE);
    for chunk in loudest {
        peaks = peaks.max(f32x16::load_array_ref(simd, chunk).abs());
    }
    let limit = 4.0 * peaks.reduce_max();

    let (near_taps, far_taps) = (&polynomial[1..2 * LANES], &polynomial[1 + LANES..order + LANES]);
    for start in (heard..samples.len()).step_by(PREDICTED_AT_ONCE) {
        // What the older samples add to each of the two vectors. Two sums for each hide the multiplier's latency.
        let mut sums = [[f32x16::splat(simd, NUDGE); 2]; 2];
        let pasts =
            [0, LANES].map(|later| samples[start + later - order..][..order - LANES].as_chunks::<4>().0);
        let pasts = pasts[0].iter().zip(pasts[1]).rev();
        for ((first, second), taps) in pasts.zip(far_taps.windows(LANES + 3).step_by(4)) {
            for age in 0..4 {
                let taps = f32x16::from_slice(simd, &taps[age..age + LANES]);
                sums[0][age % 2] = taps.mul_add(first[3 - age], sums[0][age % 2]);
                sums[1][age % 2] = taps.mul_add(second[3 - age], sums[1][age % 2]);
            }
        }
        for (mut sums, start) in sums.into_iter().zip([start, start + LANES]) {
            let newest = &samples[start - LANES..start];
            for age in 0..LANES {
                let taps = f32x16::from_slice(simd, &near_taps[age..age + LANES]);
                sums[age % 2] = taps.mul_add(newest[LANES - 1 - age], sums[age % 2]);
            }
            // What the vector's samples then add to one another.
            let (drive, mut next) = ((-sums[0] - sums[1]).to_array(), [f32x16::splat(simd, 0.0); 2]);
            for (delay, drive) in drive.into_iter().enumerate() {
                next[delay % 2] = f32x16::from_slice(simd, &impulse[LANES - delay..][..LANES])
                    .mul_add(drive, next[delay % 2]);
            }
            (next[0] + next[1]).min(limit).max(-limit).store_slice(&mut samples[start..start + LANES]);
        }
    }
}
