//! The limiter, a last guard against bursts. A filter that was fitted to one sound can ring wildly at the next.

use crate::arrange::Voices;
use crate::input::InputHistory;
use crate::math::{history, simd};
use crate::timing::Timing;

/// The most by which a voice may peak above the input. Partials that come into line reach 4.
const HEADROOM: f32 = 5.0;
/// Time constants with which the input's peak is forgotten, and the gain comes back.
const HOLD_S: f64 = 0.05;
const RELEASE_S: f64 = 0.02;
/// Keeps the peak out of the denormals.
const QUIETEST: f32 = 1e-9;

#[cfg(test)]
thread_local! {
    /// Lets a test hear the bursts that the limiter would hide.
    pub(super) static IS_LIMITER_OFF: std::cell::Cell<bool> = const { std::cell::Cell::new(false) };
}

pub(crate) struct Limiter {
    hop: usize,
    /// The share of the input's peak that outlasts a hop, and that of the gain's distance from 1.
    hold: f32,
    release: f32,
    input_peak: f32,
    /// The sum of the last hop's voices' gains.
    voices: f32,
    gain: f32,
}

impl Limiter {
    pub fn new(timing: Timing) -> Self {
        let [hold, release] = [HOLD_S, RELEASE_S].map(|seconds| timing.kept_in_a_hop(seconds));
        Self { hop: timing.hop, hold, release, input_peak: 0.0, voices: 0.0, gain: 1.0 }
    }

    pub fn reset(&mut self) {
        (self.input_peak, self.voices, self.gain) = (0.0, 0.0, 1.0);
    }

    /// Leaves a hop exactly as it is, unless it or one shortly before is too loud.
    pub fn limit(&mut self, input: &InputHistory, voices: &Voices, outputs: &mut [Vec<f32>]) {
        #[cfg(test)]
        if IS_LIMITER_OFF.get() {
            return;
        }
        self.input_peak =
            history::peak(input.full(), self.hop, 0).max(self.input_peak * self.hold).max(QUIETEST);
        let voices: f32 = voices.iter().map(|voice| voice.gains[0].max(voice.gains[1])).sum();
        let ceiling = HEADROOM * self.input_peak * std::mem::replace(&mut self.voices, voices).max(voices);

        let loudest = outputs.iter().map(|output| simd::peak(output.iter().copied())).fold(0.0, f32::max);
        let released = (1.001 - (1.001 - self.gain) * self.release).min(1.0);
        let gain = if ceiling > 0.0 { released.min(ceiling / loudest) } else { 1.0 };
        let from = std::mem::replace(&mut self.gain, gain);
        for output in outputs.iter_mut().filter(|_| from.min(gain) < 1.0) {
            for (sample, n) in output.iter_mut().zip(1_u16..) {
                let along = f32::from(n) / self.hop as f32;
                *sample = (*sample * (from + along * (gain - from))).clamp(-ceiling, ceiling);
            }
        }
    }
}
