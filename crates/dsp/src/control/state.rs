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
    pub fn pedal_percent(&self) -> f32 {
        self.midi.pedal_percent.unwrap_or(self.settings.pedal_percent)
    }

    /// Semitones by which every voice of every mode is moved, while Footswitch is off.
    pub fn transposition(&self) -> f32 {
        self.settings.semitones * (self.pedal_percent() / 100.0) + self.settings.fine_cents / 100.0
    }
}
