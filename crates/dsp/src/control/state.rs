//! The controls at one sample.

use super::clock::Clock;
use super::midi::MidiState;
use super::settings::Settings;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct ControlState {
    pub settings: Settings,
    pub clock: Clock,
    pub midi: MidiState,
}

impl ControlState {
    /// Semitones by which every voice of every mode is moved.
    pub fn transposition(&self) -> f32 {
        let pedal_percent = self.midi.pedal_percent.unwrap_or(self.settings.pedal_percent);
        self.settings.semitones * (pedal_percent / 100.0) + self.settings.fine_cents / 100.0
    }
}
