//! The exact lag at which the input repeats, found from a rough one at the full sample rate.

use crate::math::history::History;
use crate::math::simd::{self, Kernels};

/// The normalised correlation of the newest `window` samples with those `lag` earlier, from -1 to 1.
#[inline]
pub(crate) fn correlation(kernels: Kernels, channels: &[History], lag: usize, window: usize) -> f32 {
    let (mut product, mut new_energy, mut old_energy) = (0.0, 1e-15, 1e-15);
    for channel in channels {
        let (new, old) = (channel.latest(window), &channel.latest(window + lag)[..window]);
        let sums = kernels.correlate(new, old);
        product += sums.products;
        new_energy += sums.new_energy;
        old_energy += sums.old_energy;
    }
    product / (new_energy * old_energy).sqrt()
}

/// Climbs from `lag` to the nearest peak of correlation, in steps as long as a sample at 48 kHz or less.
/// With none within `most_steps`, it returns `lag`.
pub(crate) fn refine(
    kernels: Kernels,
    channels: &[History],
    sample_rate: f64,
    lag: f32,
    window: usize,
    most_steps: usize,
) -> f32 {
    let step = ((sample_rate / 48_000.0) as usize).max(1);
    let mut at = lag.round() as usize;
    let mut around = [0.0; 3];
    for (slot, lag) in around.iter_mut().zip([at - step, at, at + step]) {
        *slot = correlation(kernels, channels, lag, window);
    }
    for _ in 0..most_steps {
        if around[1] >= around[0].max(around[2]) {
            return at as f32 + simd::vertex(around).offset * step as f32;
        } else if around[2] > around[0] {
            at += step;
            around = [around[1], around[2], correlation(kernels, channels, at + step, window)];
        } else if at > 2 * step {
            at -= step;
            around = [correlation(kernels, channels, at - step, window), around[0], around[1]];
        }
    }
    lag
}
