//! From samples to whole numbers: dither, rounding and clipping.

use crate::format::{Depth, full_scale};

/// What did not fit the output's range.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Clipping {
    pub samples: u64,
    /// The largest of them, where full scale is 1.
    pub peak: f64,
}

pub(super) struct Quantiser {
    full_scale: f64,
    /// It is seeded, so that a render repeats exactly.
    dither: Option<fastrand::Rng>,
    clipping: Clipping,
}

impl Quantiser {
    pub fn new(depth: Depth, source_depth: Depth) -> Self {
        let dither = (depth < source_depth).then(|| fastrand::Rng::with_seed(0));
        Self { full_scale: full_scale(depth.bits()), dither, clipping: Clipping::default() }
    }

    pub fn round(&mut self, sample: f64) -> i32 {
        // The dither is triangular and two steps wide: the error is then steady noise, whatever the signal.
        let dither = self.dither.as_mut().map_or(0.0, |random| random.f64() - random.f64());
        if sample.abs() > 1.0 {
            self.clipping =
                Clipping { samples: self.clipping.samples + 1, peak: self.clipping.peak.max(sample.abs()) };
        }
        let steps = (sample * self.full_scale + dither).clamp(-self.full_scale, self.full_scale - 1.0);
        (steps + 0.5_f64.copysign(steps)) as i32
    }

    pub fn clipping(&self) -> Clipping {
        self.clipping
    }
}
