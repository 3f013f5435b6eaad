//! Before the input FIFO, bad samples are dropped, and the guitar's side is picked.

use crate::control::Input;
use crate::math::ramp::Ramp;

/// 60 dB over full scale. Anything louder is a fault upstream, not playing.
pub const LOUDEST: f32 = 1000.0;
/// Far below a 24-bit step, and far enough above the denormals for products of samples.
const QUIETEST: f32 = 1e-10;

/// The sample, or silence in place of NaN, infinity, a runaway value or a denormal.
pub(crate) fn tame(sample: f32) -> f32 {
    if (QUIETEST..=LOUDEST).contains(&sample.abs()) { sample } else { 0.0 }
}

/// Feeds each of two channels from the left input, the right one or both.
#[derive(Default)]
pub(crate) struct InputSelector {
    /// For each channel, the share that comes from the right input.
    right_share: [Ramp; 2],
}

impl InputSelector {
    pub fn aim(&mut self, input: Input, fade: usize) {
        let shares = match input {
            Input::Stereo => [0.0, 1.0],
            Input::Left => [0.0, 0.0],
            Input::Right => [1.0, 1.0],
            Input::Sum => [0.5, 0.5],
        };
        for (ramp, share) in self.right_share.iter_mut().zip(shares) {
            ramp.aim(share, fade);
        }
    }

    pub fn select(&mut self, channel: usize, [left, right]: [&[f32]; 2], selected: &mut [f32]) {
        self.right_share[channel].fill(selected);
        for ((sample, left), right) in selected.iter_mut().zip(left).zip(right) {
            let share = *sample;
            *sample = left * (1.0 - share) + right * share;
        }
    }
}
