//! A running, normalised autocorrelation of every band, over a short memory and a long one.
//!
//! ```text
//! clarity(lag) = sum(w x[n] x[n - lag]) / sqrt(sum(w x[n]^2) sum(w x[n - lag]^2))
//! ```
//!
//! The weight `w` falls exponentially with a sample's age. Each side is scaled by its own energy, so
//! that a decay costs no clarity.

use super::bands::BANDS;
use crate::math::simd::Kernels;
use crate::math::simd::rows::{LagSums, Row};

/// Lags from 0 on, in samples near 12 kHz. The longest is a period of 24.7 Hz, or of 26.3 Hz where the
/// rounding of the hop makes that rate 12.8 kHz.
pub(super) const LAGS: usize = 488;
/// Those that always run: down to 37 Hz, a tone below a four-string bass's low E.
pub(super) const USUAL_LAGS: usize = 328;
/// The others run only when asked for, and mean nothing until they have heard this many samples.
const WARM_UP_SAMPLES: usize = 240;
/// A memory's time constant is some samples, and some multiple of the lag.
struct TimeConstant {
    samples: f32,
    lags: f32,
}

/// In the order of [`Memory`], from 2.3 and 12 ms. The short one forgets the last note within a period, but wavers.
/// The long one is steady, but late.
const MEMORIES: [TimeConstant; 2] =
    [TimeConstant { samples: 28.0, lags: 0.35 }, TimeConstant { samples: 144.0, lags: 2.0 }];
/// The quieter side is scaled up by 13 dB at most. With no limit, the faint sound before an onset could
/// pass for the new note's last period; with a tight one, a quick decay would lose clarity.
const ENERGY_FLOOR: f32 = 0.05;

#[derive(Clone, Copy)]
pub(super) enum Memory {
    Short,
    Long,
}

pub(super) struct Correlation {
    /// For each lag and each [`Memory`], the share of the sums that outlasts a hop.
    kept: Vec<[f32; 2]>,
    sums: Vec<[LagSums; 2]>,
    /// Samples for which all the lags have run.
    deep_samples: usize,
}

impl Correlation {
    pub fn new(hop: usize) -> Self {
        let kept = |lag: usize| {
            MEMORIES
                .map(|TimeConstant { samples, lags }| (-(hop as f32) / (samples + lags * lag as f32)).exp())
        };
        Self { kept: (0..LAGS).map(kept).collect(), sums: vec![Default::default(); LAGS], deep_samples: 0 }
    }

    pub fn reset(&mut self) {
        self.sums.fill(Default::default());
        self.deep_samples = 0;
    }

    /// Takes the hop that follows the first [`LAGS`] of `rows`. If it `is_deep`, all the lags run.
    pub fn add_hop(&mut self, kernels: Kernels, rows: &[Row], is_deep: bool) {
        if is_deep {
            if self.deep_samples == 0 {
                self.sums[USUAL_LAGS..].fill(Default::default());
            }
            self.deep_samples = self.deep_samples.saturating_add(rows.len() - LAGS);
            kernels.autocorrelate::<LAGS, 2>(rows, &self.kept, &mut self.sums);
        } else {
            self.deep_samples = 0;
            kernels.autocorrelate::<USUAL_LAGS, 2>(&rows[LAGS - USUAL_LAGS..], &self.kept, &mut self.sums);
        }
    }

    /// How many lags can be read now.
    pub fn lags(&self) -> usize {
        if self.deep_samples < WARM_UP_SAMPLES { USUAL_LAGS } else { LAGS }
    }

    /// 1 if a band repeats exactly at this lag, and about 0 if it is noise.
    pub fn clarity(&self, kernels: Kernels, memory: Memory, lag: usize) -> Row {
        kernels.normalise(&self.sums[lag][memory as usize], ENERGY_FLOOR)
    }

    /// The same between lags, and 0 beyond the first `lags`.
    #[inline(always)]
    pub fn clarity_near(&self, kernels: Kernels, memory: Memory, lag: f32, lags: usize) -> Row {
        let nearest = (lag + 0.5) as usize;
        if !(1..lags - 1).contains(&nearest) {
            return [0.0; BANDS];
        }
        let around = [nearest - 1, nearest, nearest + 1].map(|lag| &self.sums[lag][memory as usize]);
        kernels.normalise_between(around, ENERGY_FLOOR, lag - nearest as f32)
    }

    /// Writes for each lag, from 0 on, the bands' clarities over the short memory as a weighted sum.
    pub fn mean_clarities(&self, kernels: Kernels, weights: &Row, means: &mut [f32]) {
        let sums = self.sums.iter().map(|sums| &sums[Memory::Short as usize]);
        kernels.weigh_normalised(sums, ENERGY_FLOOR, weights, means);
    }

    /// From -1 if a band is far quieter than a lag ago to 1 if it is far louder.
    #[inline(always)]
    pub fn growth(&self, memory: Memory, lag: f32) -> Row {
        let LagSums { new, old, .. } = &self.sums[(lag + 0.5) as usize][memory as usize];
        std::array::from_fn(|band| (new[band] - old[band]) / (new[band] + old[band] + 1e-20))
    }
}
