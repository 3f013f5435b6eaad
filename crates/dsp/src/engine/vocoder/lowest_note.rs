//! Keeps a chord's lowest note, and fades the partials that are not its harmonics.

use crate::analysis::{Frame, Onset, Partials};
use crate::timing::Timing;

/// A fundamental lies in this range. Below is rumble, and mains hum is too weak to count.
const FUNDAMENTAL_HZ: std::ops::Range<f32> = 38.0..1400.0;
/// The lowest partial with this share of the strongest one's power is the fundamental. One that
/// already is stays so down to a tenth of that.
const LEAST_POWER: f32 = 0.004;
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
            fundamental_hz: 0.0,
            gains: Vec::with_capacity(partials),
            previous: Vec::with_capacity(partials),
        }
    }

    pub fn reset(&mut self) {
        self.gains.clear();
        self.fundamental_hz = 0.0;
    }

    pub fn gains(&self) -> &[f32] {
        &self.gains
    }

    pub fn follow(&mut self, frame: &Frame, is_on: bool) {
        let partials = frame.partials();
        if !is_on && self.gains.iter().all(|&gain| gain > 0.999) {
            return self.reset();
        }
        self.find_fundamental(partials);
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

    fn find_fundamental(&mut self, partials: &Partials) {
        let candidates = partials
            .cycles()
            .iter()
            .map(|cycles| cycles * self.hop_rate)
            .zip(partials.powers().iter().copied());
        let mut candidates = candidates.take_while(|(hertz, _)| *hertz < FUNDAMENTAL_HZ.end);
        let least = LEAST_POWER * candidates.clone().map(|(_, power)| power).fold(0.0, f32::max);
        let is_held = |hertz: f32| (hertz / self.fundamental_hz - 1.0).abs() < 0.04;
        // A strong partial's sidelobe is a peak too, but has that partial's frequency, and so does no harm.
        let found = candidates.find(|&(hertz, power)| {
            hertz > FUNDAMENTAL_HZ.start && power > if is_held(hertz) { 0.1 * least } else { least }
        });
        match found {
            Some((hertz, _)) if is_held(hertz) => {
                self.fundamental_hz += self.steady * (hertz - self.fundamental_hz)
            }
            Some((hertz, _)) => self.fundamental_hz = hertz,
            None => self.fundamental_hz = self.fundamental_hz.max(FUNDAMENTAL_HZ.start),
        }
    }
}
