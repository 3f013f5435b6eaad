//! The shift that all voices share: Semitones as far as Pedal and Footswitch let it through, and Fine.

use crate::control::ControlState;
use crate::math::ramp::Ramp;

#[derive(Clone, Copy, Default)]
pub(crate) struct Transposition {
    /// The shift while Footswitch is off.
    at_rest: Ramp,
    /// The semitones that Pedal holds back, and the share of them that Footswitch has brought in.
    held_back: Ramp,
    travel: Ramp,
}

impl Transposition {
    /// A change of interval takes `glide_samples`, and the footswitch's rise or fall takes `travel_samples`.
    pub fn aim(&mut self, controls: &ControlState, glide_samples: usize, travel_samples: usize) {
        let settings = &controls.settings;
        self.at_rest.aim(controls.transposition(), glide_samples);
        self.held_back.aim(settings.semitones * (1.0 - controls.pedal_percent() / 100.0), glide_samples);
        self.travel.aim(settings.footswitch.into(), travel_samples);
    }

    pub fn advance(&mut self, samples: usize) {
        self.at_rest.advance(samples);
        self.held_back.advance(samples);
        self.travel.advance(samples);
    }

    pub fn semitones(&self) -> f32 {
        self.at_rest.value() + self.of_footswitch()
    }

    /// How far Footswitch has taken the pedal from where Pedal is to the toe, from 0 to 1.
    pub fn travel(&self) -> f32 {
        self.travel.value()
    }

    /// The semitones that Footswitch adds. Rise and Fall time them, so Glide does not.
    pub fn of_footswitch(&self) -> f32 {
        self.held_back.value() * self.travel.value()
    }
}
