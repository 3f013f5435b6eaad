//! Period refinement: measures a roughly known note closely, by correlation at the full sample rate.

use super::notes::{hertz, note};
use crate::input::Source;
use crate::math::correlation::refine;
use crate::math::simd::{self, Level, dispatch};
use crate::timing::Timing;

/// The time over which the steady note is measured: two periods of a bass's low E. Longer is steadier,
/// and lags further behind a bend.
const STEADY_MS: f32 = 50.0;
/// Buzz and hiss put ripples on the full-rate peak. They may move the rough note by this much at most.
const REACH_SEMITONES: f32 = 0.25;
/// That is this many samples at 48 kHz for the lowest note.
const MOST_STEPS: usize = 19;
/// Short periods are measured several at a time, over a lag of up to half of this. That divides the error
/// by their number, but multiplies the rough note's too, which must still fall on the right peak.
const GROUPING_MS: f32 = 6.0;

pub(super) struct PeriodRefiner {
    level: Level,
    timing: Timing,
}

impl PeriodRefiner {
    pub fn new(timing: Timing) -> Self {
        Self { level: simd::level(), timing }
    }

    /// For a note that was found `age_ms` ago.
    pub fn steady(&self, source: &Source, rough_note: f32, age_ms: f32) -> f32 {
        self.measure(source, rough_note, age_ms, self.timing.samples(STEADY_MS))
    }

    /// The same around the frame's centre.
    pub fn instant(&self, source: &Source, rough_note: f32, age_ms: f32) -> f32 {
        self.measure(source, rough_note, age_ms, 2 * self.timing.lookahead)
    }

    /// Over about `span` samples, but two periods at least, and nothing from before the note.
    fn measure(&self, source: &Source, rough_note: f32, age_ms: f32, span: usize) -> f32 {
        let rate = self.timing.sample_rate;
        let lag = rate as f32 / hertz(rough_note);
        let span = (span as f32)
            .min(2.0 * lag + (self.timing.samples(age_ms) + self.timing.hop) as f32)
            .max(2.0 * lag);
        let count = (span.min(self.timing.samples(GROUPING_MS) as f32) / 2.0 / lag).floor().max(1.0);
        let window = ((span - count * lag).max(1.0) as usize).next_multiple_of(simd::LANES);
        let lag = dispatch!(self.level, simd => refine(simd, source.full(), rate, count * lag, window, MOST_STEPS))
            / count;
        note(rate as f32 / lag).clamp(rough_note - REACH_SEMITONES, rough_note + REACH_SEMITONES)
    }
}
