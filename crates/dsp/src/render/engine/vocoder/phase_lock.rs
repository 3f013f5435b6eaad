//! Holds a tuned chord's partials to their exact frequencies.
//!
//! Two strings an octave apart and out of tune share partials that beat, and at each beat a correction of
//! frequency alone slips by part of a cycle. So each target frequency has an oscillator, which follows the
//! mean phase of what is played there and draws that toward itself: a phase-locked loop.

use rustfft::num_complex::Complex32;

use super::correction::{Correction, ExactPartial};
use crate::math::simd;
use crate::render::analysis::{Frame, Onset};
use crate::timing::Timing;

/// The oscillators are this far apart at least, and reach above any string's fundamental.
const SPACING_HZ: f32 = 4.0;
const OSCILLATORS: usize = 352;
/// Longer than a beat that is heard as being out of tune.
const MEMORY_S: f64 = 0.3;
/// The loop's time constant is this share of the correction's, and no less than this.
const SPEED_SHARE: f32 = 0.25;
const QUICKEST_MS: f32 = 10.0;

pub(super) struct PhaseLock {
    timing: Timing,
    memory: f32,
    /// Each oscillator's complex amplitude, and its cycles a hop before the voice's ratio.
    amplitudes: Vec<Complex32>,
    cycles: Vec<f32>,
}

impl PhaseLock {
    pub fn new(timing: Timing) -> Self {
        Self {
            timing,
            memory: timing.kept_in_a_hop(MEMORY_S),
            amplitudes: vec![Complex32::ZERO; OSCILLATORS],
            cycles: vec![0.0; OSCILLATORS],
        }
    }

    pub fn reset(&mut self) {
        self.amplitudes.fill(Complex32::ZERO);
        self.cycles.fill(0.0);
    }

    /// `turns` has each partial's angle. While an attack is on tape, the oscillators only listen.
    #[inline(always)]
    pub fn pull(
        &mut self,
        frame: &Frame,
        correction: &Correction,
        ratio: f32,
        is_tape: bool,
        turns: &mut [f32],
    ) {
        // A deep beat can pass for a soft onset, and must not start them over.
        let memory = if is_tape && frame.attack().onset == Onset::Hard { 0.0 } else { self.memory };
        for (amplitude, cycles) in self.amplitudes.iter_mut().zip(&self.cycles) {
            // The nudge keeps an idle one out of the denormals.
            *amplitude = *amplitude * simd::rotation(simd::wrap(ratio * cycles)) * memory + 1e-15;
        }
        let speed_ms = (SPEED_SHARE * correction.speed_ms).max(QUICKEST_MS);
        let pull = if is_tape { 0.0 } else { self.timing.hop_ms() / speed_ms };
        let per_cycle = self.timing.hop_rate() as f32 / SPACING_HZ;
        for &ExactPartial { partial, cycles: target } in &correction.exact {
            let oscillator = (target * per_cycle) as usize;
            let Some(amplitude) = self.amplitudes.get_mut(oscillator) else { continue };
            let [left, right] = frame.bins().amplitudes(partial);
            let played = (left + right) * simd::rotation(simd::wrap(turns[partial]));
            // A new oscillator has heard too little to pull.
            let trust = (amplitude.l1_norm() * (1.0 - self.memory) / (played.l1_norm() + 1e-12)).min(1.0);
            turns[partial] += pull * trust * simd::angle_in_turns(*amplitude * played.conj());
            *amplitude += played;
            self.cycles[oscillator] = target;
        }
    }
}
