//! The exact lag at which the input repeats, found from a rough one at the full sample rate.

use crate::math::history::History;
use crate::math::simd::{self, CorrelationSums, Kernels};

/// The normalised correlation of the newest `window` samples with earlier ones, from -1 to 1, at `N` lags from
/// `first_lag` on.
pub(crate) fn correlations<const N: usize>(
    kernels: Kernels,
    channels: &[History],
    first_lag: usize,
    window: usize,
) -> [f32; N] {
    let mut sums = [CorrelationSums { products: 0.0, new_energy: 1e-15, old_energy: 1e-15 }; N];
    for channel in channels {
        kernels.correlate(channel.latest(window + first_lag + N - 1), window, &mut sums);
    }
    sums.map(|sums| sums.products / (sums.new_energy * sums.old_energy).sqrt())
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
    let correlation = |lag: usize| correlations::<1>(kernels, channels, lag, window)[0];
    let mut at = lag.round() as usize;
    let mut around = [at - step, at, at + step].map(correlation);
    for _ in 0..most_steps {
        if around[1] >= around[0].max(around[2]) {
            return at as f32 + simd::vertex(around).offset * step as f32;
        } else if around[2] > around[0] {
            at += step;
            around = [around[1], around[2], correlation(at + step)];
        } else if at > 2 * step {
            at -= step;
            around = [correlation(at - step), around[0], around[1]];
        }
    }
    lag
}
