//! The value of every control.

use fretshift_dsp::{Response, Settings};

/// All that a player can set: the shifter's settings, and the response that it is built for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Patch {
    pub settings: Settings,
    pub response: Response,
}

impl Default for Patch {
    fn default() -> Self {
        Self { settings: Settings::default(), response: Response::Live }
    }
}

impl Patch {
    /// The same shift in whole Semitones, as hosts and the editor need it, with the rest in Fine.
    #[must_use]
    pub fn in_whole_semitones(mut self) -> Self {
        let Settings { semitones, fine_cents, pedal_percent, .. } = self.settings;
        // Rounding this way leaves a rest against Fine's sign, so that their sum is in range.
        let whole = match fine_cents {
            0.0 => semitones.round(),
            ..0.0 => semitones.floor(),
            _ => semitones.ceil(),
        };
        self.settings.semitones = whole;
        self.settings.fine_cents += (semitones - whole) * pedal_percent;
        self
    }
}
