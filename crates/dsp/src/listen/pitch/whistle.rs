//! The notes above the network's range, which are harmonics and whistles. Their period is too few samples
//! for its features. But the tracker hears two of their partials at most, so a plain test will do: those
//! hold most of the power, and there is none where a lower note would have its other partials.

use super::bands::Bands;
use super::correlation::{Correlation, Memory};
use super::harmonics;
use crate::math::simd::{self, Kernels};

/// The periods, in samples near 12 kHz: from 2860 Hz down to where the network begins.
pub(super) const LAGS: std::ops::Range<f32> = 4.2..7.1;
/// What the partials must show for a note to count as a whistle.
struct Limits {
    /// The least share of the power in the note's own partials.
    least_own: f32,
    /// The most power in a lower note's other partials, over that.
    most_others: f32,
}

const TO_BEGIN: Limits = Limits { least_own: 0.6, most_others: 0.02 };
const TO_GO_ON: Limits = Limits { least_own: 0.2, most_others: 0.1 };

pub(super) struct Whistle {
    /// The period, in samples near 12 kHz.
    pub lag: f32,
    pub power_share: f32,
}

/// Returns such a note, if one is sounding.
pub(super) fn find(
    kernels: Kernels,
    bands: &Bands,
    correlation: &Correlation,
    is_held: bool,
) -> Option<Whistle> {
    /// How far the clarity must rise to the peak. Bass alone does not ripple, and then nothing more is spent.
    const LEAST_RISE: f32 = 0.25;
    let clarity = |lag: usize| correlation.clarity(kernels, Memory::Long, lag)[0];
    let peak = |lag: usize| lag as f32 + simd::vertex([lag - 1, lag, lag + 1].map(clarity)).offset;
    let is_peak = |&lag: &usize| {
        clarity(lag) > clarity(lag - 1).max(clarity(lag + 1)).max(clarity(lag / 2) + LEAST_RISE)
    };
    let mut lag = peak((LAGS.start as usize..=LAGS.end as usize).find(is_peak)?);
    for periods in [2.0, 4.0, 8.0] {
        lag = peak((periods * lag + 0.5) as usize) / periods;
    }
    let (quarters, thirds) =
        (harmonics::shares(kernels, bands, 4.0 * lag), harmonics::shares(kernels, bands, 3.0 * lag));
    let own = quarters[3] + quarters[7];
    let others = quarters[1] + quarters[2] + quarters[4] + quarters[5] + thirds[0] + thirds[1] + thirds[3];
    let Limits { least_own, most_others } = if is_held { TO_GO_ON } else { TO_BEGIN };
    (LAGS.contains(&lag) && own > least_own && others < most_others * own)
        .then_some(Whistle { lag, power_share: own.min(1.0) })
}
