//! Detune's intervals: each voice becomes a pair, one sharp and one flat, which are panned apart.

use super::voice::{VoiceBank, Voices};
use crate::control::Settings;
use crate::math::ramp::{Ramp, Sweep};
use crate::timing::Timing;

/// The pair parts and joins over this time.
const FADE_MS: f32 = 40.0;

pub(super) struct Doubled {
    pub sharp: Voices,
    pub flat: Voices,
    /// How much of the flat voices is heard, from 0 to 1.
    pub amount: Sweep,
}

pub(super) struct Doubler {
    timing: Timing,
    cents: Ramp,
    amount: Ramp,
}

impl Doubler {
    pub fn new(timing: Timing) -> Self {
        Self { timing, cents: Ramp::default(), amount: Ramp::default() }
    }

    pub fn start(&mut self, settings: &Settings) {
        self.cents = Ramp::at(settings.detune_cents);
        self.amount = Ramp::at(f32::from(settings.detune_cents > 0.0));
    }

    /// Moves on by a hop. Returns the pairs, unless Detune is off and has faded out.
    pub fn double(&mut self, settings: &Settings, bank: &VoiceBank) -> Option<Doubled> {
        let fade_samples = self.timing.samples(FADE_MS);
        self.cents.aim(settings.detune_cents, fade_samples);
        self.amount.aim(f32::from(settings.detune_cents > 0.0), fade_samples);
        if self.amount.is_at(0.0) {
            return None;
        }
        let amount = Sweep { from: self.amount.value(), to: self.amount.advance(self.timing.hop) };
        let semitones = self.cents.advance(self.timing.hop) / 100.0;
        Some(Doubled {
            sharp: bank.displaced(semitones, amount.to),
            flat: bank.displaced(-semitones, -amount.to),
            amount,
        })
    }
}
