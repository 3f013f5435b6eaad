//! Keeps a chord's lowest note, and fades the partials that are not its harmonics.

use crate::render::analysis::{Analysis, Onset};
use crate::render::engine::request::RenderRequest;
use crate::timing::Timing;

/// Until a note has been found.
const FIRST_HZ: f32 = 82.4;
/// A fundamental that moves by less than this share is the same note.
const SAME_NOTE: f32 = 0.04;
/// Above this harmonic, those of other strings lie too close to be told apart.
const HARMONICS: f32 = 12.0;
/// A harmonic may be off by this much: some hertz for the analysis, and a share for the string's stiffness.
const TOLERANCE_HZ: f32 = 2.5;
const TOLERANCE_SHARE: f32 = 0.005;
/// Every partial passes for this long after a pick.
const PICK_MS: f32 = 5.4;
/// Time constants for a partial's gain, and for the fundamental's frequency.
const FADE_MS: f64 = 12.0;
const STEADY_MS: f64 = 25.0;

pub(super) struct LowestNote {
    hop_rate: f32,
    fade: f32,
    steady: f32,
    fundamental_hz: f32,
    /// Each partial's gain, in this frame and the one before. Empty while the whole chord sounds.
    gains: Vec<f32>,
    previous: Vec<f32>,
}

impl LowestNote {
    pub fn new(timing: Timing, partials: usize) -> Self {
        let share = |ms: f64| 1.0 - timing.kept_in_a_hop(ms / 1000.0);
        Self {
            hop_rate: timing.hop_rate() as f32,
            fade: share(FADE_MS),
            steady: share(STEADY_MS),
            fundamental_hz: FIRST_HZ,
            gains: Vec::with_capacity(partials),
            previous: Vec::with_capacity(partials),
        }
    }

    pub fn reset(&mut self) {
        self.gains.clear();
        self.fundamental_hz = FIRST_HZ;
    }

    pub fn gains(&self) -> &[f32] {
        &self.gains
    }

    pub fn follow(&mut self, analysis: &Analysis, request: &RenderRequest) {
        let (frame, partials, is_on) =
            (analysis.frame(), analysis.frame().partials(), request.lowest_note_only);
        if !is_on && self.gains.iter().all(|&gain| gain > 0.999) {
            return self.reset();
        }
        if let Some(index) = request.lowest_note.filter(|_| is_on) {
            let hertz = analysis.shares().fundamentals[index] * self.hop_rate;
            let share = if (hertz / self.fundamental_hz - 1.0).abs() < SAME_NOTE { self.steady } else { 1.0 };
            self.fundamental_hz += share * (hertz - self.fundamental_hz);
        }
        std::mem::swap(&mut self.gains, &mut self.previous);
        self.gains.clear();
        for (cycles, &parent) in partials.cycles().iter().zip(partials.parents()) {
            let hertz = cycles * self.hop_rate;
            let harmonic = (hertz / self.fundamental_hz).round().clamp(1.0, HARMONICS);
            let miss = (hertz - harmonic * self.fundamental_hz).abs()
                / (TOLERANCE_HZ + TOLERANCE_SHARE * hertz.abs());
            // Never quite zero, so that a gain does not decay into the denormals.
            let wanted = if is_on { (2.0 - miss).clamp(0.01, 1.0) } else { 1.0 };
            let last = self.previous.get(parent as usize).copied().unwrap_or(1.0);
            self.gains.push(last + self.fade * (wanted - last));
        }
        // A pick is heard before its partials can be told apart, and a bass needs its attack.
        if frame.attack().onset == Onset::Hard && frame.attack().age_ms() < PICK_MS {
            self.gains.fill(1.0);
        }
    }
}
