//! A part's gain for each bin: its own notes' share of that bin's partial.

use crate::arrange::Weights;
use crate::math::simd;
use crate::render::analysis::{Analysis, Bins};
use crate::timing::Timing;

/// A bin follows its share with this time constant. Quicker gives a new note its interval sooner, and flutters.
const FOLLOW_S: f64 = 0.004;
/// A gain goes no nearer to 0, which keeps it out of the denormals, and this near to 1 it counts as that.
const LEAST: f32 = 1e-5;

/// Scratch that all masks share: the part's share of each partial, and of each bin.
pub(super) struct MaskScratch {
    shares: Vec<f32>,
    targets: Vec<f32>,
}

impl MaskScratch {
    pub fn new(bins: usize) -> Self {
        Self { shares: vec![0.0; bins], targets: vec![0.0; bins] }
    }
}

pub(super) struct Mask {
    kept: f32,
    /// Each bin's gain. It is empty while the part plays everything.
    gains: Vec<f32>,
    /// Hops until all gains have risen to 1, once the part has no weights.
    opening_hops: usize,
    hops_to_open: usize,
}

impl Mask {
    pub fn new(timing: Timing, bins: usize) -> Self {
        let kept = timing.kept_in_a_hop(FOLLOW_S);
        Self {
            kept,
            gains: Vec::with_capacity(bins),
            opening_hops: 0,
            hops_to_open: LEAST.log(kept) as usize,
        }
    }

    pub fn reset(&mut self) {
        self.gains.clear();
    }

    pub fn gains(&self) -> &[f32] {
        &self.gains
    }

    /// Moves the gains on by a hop. A part that did not sound in the last hop starts from nothing.
    #[inline(always)]
    pub fn follow(
        &mut self,
        analysis: &Analysis,
        weights: Option<&Weights>,
        was_heard: bool,
        scratch: &mut MaskScratch,
    ) {
        let (bins, MaskScratch { shares, targets }) = (analysis.frame().bins(), scratch);
        if let Some(weights) = weights {
            self.opening_hops = self.hops_to_open;
            self.gains.resize(bins.owners.len(), f32::from(was_heard));
            analysis.shares().weigh(weights, shares);
            simd::gather(shares, &bins.owners, targets);
        } else if self.gains.is_empty() || self.opening_hops == 0 {
            return self.reset();
        } else {
            self.opening_hops -= 1;
            targets.fill(1.0);
        }
        let kept = self.kept;
        for (gain, target) in self.gains.iter_mut().zip(targets.iter()) {
            *gain = (target + kept * (*gain - target)).max(LEAST);
        }
    }

    /// The mean gain, by the low band's power.
    #[inline(always)]
    pub fn mean(&self, bins: &Bins) -> f32 {
        let (mut sums, mut totals) = ([0.0; simd::LANES], [1e-20; simd::LANES]);
        let powers = bins.powers[..bins.low.end].as_chunks::<{ simd::LANES }>().0;
        for (powers, gains) in powers.iter().zip(self.gains.as_chunks::<{ simd::LANES }>().0) {
            for lane in 0..simd::LANES {
                sums[lane] += (powers[lane] + 1e-20) * gains[lane];
                totals[lane] += powers[lane] + 1e-20;
            }
        }
        sums.iter().sum::<f32>() / totals.iter().sum::<f32>()
    }
}
