//! Period refinement: measures a roughly known note closely, by correlation.

use crate::math::correlation::refine;
use crate::math::history::History;
use crate::math::notes::{hertz, note_of};
use crate::math::simd::{self, Kernels};
use crate::timing::Timing;

/// The time over which the steady note is measured: two periods of a bass's low E. Longer is steadier,
/// and lags further behind a bend.
const STEADY_MS: f32 = 50.0;
/// Buzz and hiss put ripples on the full-rate peak. They may move the rough note by this much at most.
const REACH_SEMITONES: f32 = 0.25;
/// That is this many samples at 48 kHz for the lowest note.
const MOST_STEPS: usize = 26;
/// Short periods are measured several at a time, over a lag of up to half of this. That divides the error
/// by their number, but multiplies the rough note's too, which must still fall on the right peak.
const GROUPING_MS: f32 = 6.0;

/// What is measured: the input, or where there is hum, the tracker's own copy without it.
#[derive(Clone, Copy)]
pub(super) struct Sound<'a> {
    pub channels: &'a [History],
    pub rate: f64,
}

pub(super) struct PeriodRefiner {
    kernels: Kernels,
    timing: Timing,
}

impl PeriodRefiner {
    pub fn new(timing: Timing) -> Self {
        Self { kernels: simd::kernels(), timing }
    }

    /// For a note that was found `age_ms` ago.
    pub fn steady(&self, sound: Sound, rough_note: f32, age_ms: f32) -> f32 {
        self.measure(sound, rough_note, age_ms, self.timing.samples(STEADY_MS))
    }

    /// The same around the frame's centre.
    pub fn instant(&self, sound: Sound, rough_note: f32, age_ms: f32) -> f32 {
        self.measure(sound, rough_note, age_ms, 2 * self.timing.lookahead)
    }

    /// Over about `span` samples of the input, but two periods at least, and nothing from before the note.
    fn measure(&self, Sound { channels, rate }: Sound, rough_note: f32, age_ms: f32, span: usize) -> f32 {
        let scaled = |samples: usize| samples as f32 * (rate / self.timing.sample_rate) as f32;
        let lag = rate as f32 / hertz(rough_note);
        let span = scaled(span)
            .min(2.0 * lag + scaled(self.timing.samples(age_ms) + self.timing.hop))
            .max(2.0 * lag);
        let count = (span.min(scaled(self.timing.samples(GROUPING_MS))) / 2.0 / lag).floor().max(1.0);
        let window = ((span - count * lag).max(1.0) as usize).next_multiple_of(simd::LANES);
        let steps = MOST_STEPS.min((MOST_STEPS as f64 * rate / 48_000.0) as usize + 1);
        let lag = refine(self.kernels, channels, rate, count * lag, window, steps) / count;
        note_of(rate as f32 / lag).clamp(rough_note - REACH_SEMITONES, rough_note + REACH_SEMITONES)
    }
}
