//! While the playing changes, bins that are out of step cancel one another. This makes up the loudness,
//! as measured in the low band.

use super::phases::Phases;
use crate::math::simd::LANES;
use crate::render::analysis::Bins;
use crate::timing::{ByResponse, Timing};

/// The loss is averaged over this time. Less would be heard on strings that ring on.
const MEMORY_S: f64 = 0.2;
/// Only the loss within bins can be measured. That between them comes with it, and is the larger part.
const WHOLE_LOSS: f32 = 5.0;
/// 1.6 dB at Fast, which loses more, and otherwise 0.4 dB. More makes staccato playing too loud.
const MOST_GAIN: ByResponse<f32> = ByResponse { fast: 1.2, slower: 1.05 };

#[derive(Clone, Copy)]
pub(super) struct MakeUp {
    memory: f32,
    most_gain: f32,
    /// The voice's power as it should be, and as it is.
    wanted_power: f32,
    actual_power: f32,
}

impl MakeUp {
    pub fn new(timing: Timing) -> Self {
        Self {
            memory: timing.kept_in_a_hop(MEMORY_S),
            most_gain: timing.pick(MOST_GAIN),
            wanted_power: 0.0,
            actual_power: 0.0,
        }
    }

    /// The gain for a voice's frame. It is exactly 1 once the voice has settled.
    #[inline(always)]
    pub fn gain(&mut self, phases: &Phases, bins: &Bins, has_attack: bool) -> f32 {
        if !has_attack {
            for (sum, rotations) in
                [(&mut self.wanted_power, &phases.targets), (&mut self.actual_power, &phases.rotations)]
            {
                let mut lanes = [1e-25; LANES];
                let powers = bins.powers[..bins.low.end].as_chunks::<LANES>().0;
                for (powers, rotations) in powers.iter().zip(rotations.as_chunks::<LANES>().0) {
                    for lane in 0..LANES {
                        lanes[lane] += powers[lane] * rotations[lane].norm_sqr();
                    }
                }
                *sum = *sum * self.memory + lanes.iter().sum::<f32>();
            }
        }
        let [wanted, actual] = [self.wanted_power, self.actual_power].map(|power| power + f32::MIN_POSITIVE);
        1.0 + ((wanted / actual).powf(WHOLE_LOSS / 2.0).clamp(1.0, self.most_gain) - 1.0)
            * phases.unsettled_share()
    }

    pub fn reset(&mut self) {
        (self.wanted_power, self.actual_power) = (0.0, 0.0);
    }
}
