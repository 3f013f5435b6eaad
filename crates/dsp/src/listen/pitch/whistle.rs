//! The notes above the network's range, which are harmonics and whistles. Their period is too few samples
//! for its features. But the tracker hears two of their partials at most, so a plain test will do: those
//! hold most of the power, and there is none where a lower note would have its other partials.

use super::bands::Bands;
use super::correlation::{Correlation, Memory};
use super::harmonics;
use crate::math::simd::{self, Simd};

/// The periods, in samples near 12 kHz: from 2860 Hz down to where the network begins.
pub(super) const LAGS: std::ops::Range<f32> = 4.2..7.1;
/// The least share of the power in the note's partials, and the most in a lower note's over that:
/// to begin a note, and to go on with one.
const LIMITS: [(f32, f32); 2] = [(0.6, 0.02), (0.2, 0.1)];

/// The period of such a note, if one is sounding, and the share of the power that it has.
#[inline(always)]
pub(super) fn find<S: Simd>(
    simd: S,
    bands: &Bands,
    correlation: &Correlation,
    is_held: bool,
) -> Option<(f32, f32)> {
    /// How far the clarity must rise to the peak. Bass alone does not ripple, and then nothing more is spent.
    const LEAST_RISE: f32 = 0.25;
    let clarity = |lag: usize| correlation.clarity(simd, Memory::Long, lag)[0];
    let peak = |lag: usize| lag as f32 + simd::vertex([lag - 1, lag, lag + 1].map(clarity)).0;
    let is_peak = |&lag: &usize| {
        clarity(lag) > clarity(lag - 1).max(clarity(lag + 1)).max(clarity(lag / 2) + LEAST_RISE)
    };
    let mut lag = peak((LAGS.start as usize..=LAGS.end as usize).find(is_peak)?);
    for periods in [2.0, 4.0, 8.0] {
        lag = peak((periods * lag + 0.5) as usize) / periods;
    }
    let (quarters, thirds) =
        (harmonics::shares(simd, bands, 4.0 * lag), harmonics::shares(simd, bands, 3.0 * lag));
    let own = quarters[3] + quarters[7];
    let others = quarters[1] + quarters[2] + quarters[4] + quarters[5] + thirds[0] + thirds[1] + thirds[3];
    let (least, most) = LIMITS[usize::from(is_held)];
    (LAGS.contains(&lag) && own > least && others < most * own).then_some((lag, own.min(1.0)))
}
