//! The latest attack, from the onsets that either detector hears.

use crate::timing::Timing;

/// An onset this soon after the last is part of the same attack: a second string, or a low note's
/// second period, which is as much of a surprise to the predictor as its first.
const HARD_GAP_MS: f32 = 10.0;
const SOFT_GAP_MS: f32 = 25.0;
/// But the last was only the pick's scrape if this one is this many times as loud as all since.
const LOUDER: f32 = 3.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Onset {
    /// A pick's click stood out of the sound.
    Hard,
    /// Only the prediction's error showed it.
    Soft,
}

pub(crate) struct Attack {
    timing: Timing,
    /// Samples from the onset to the end of the newest hop.
    age_samples: usize,
    pub onset: Onset,
    /// The input's peak since then.
    peak: f32,
}

impl Attack {
    pub(super) fn new(timing: Timing) -> Self {
        Self { timing, age_samples: usize::MAX, onset: Onset::Hard, peak: 0.0 }
    }

    pub(super) fn reset(&mut self) {
        self.age_samples = usize::MAX;
    }

    /// Takes a hop's peak, and the age in samples of any hard or soft onset in it. Returns whether an attack begins.
    pub(super) fn follow(&mut self, peak: f32, hard: Option<usize>, soft: Option<usize>) -> bool {
        self.age_samples = self.age_samples.saturating_add(self.timing.hop);
        let was_scrape = peak > LOUDER * self.peak;
        let after = |gap_ms: f32| was_scrape || self.age_samples > self.timing.samples(gap_ms);
        let hard = hard.filter(|_| after(HARD_GAP_MS)).map(|age| (age, Onset::Hard));
        let new = hard.or(soft.filter(|_| after(SOFT_GAP_MS)).map(|age| (age, Onset::Soft)));
        (self.age_samples, self.onset) = new.unwrap_or((self.age_samples, self.onset));
        self.peak = if new.is_some() { peak } else { self.peak.max(peak) };
        new.is_some()
    }

    /// From the onset to the frame's centre. It is negative until the onset is played.
    pub fn age_hops(&self) -> f32 {
        (self.age_samples as f32 - self.timing.lookahead as f32) / self.timing.hop as f32
    }

    pub fn age_ms(&self) -> f32 {
        self.age_hops() * self.timing.hop_ms()
    }
}
