//! The effects stage, for what outlasts the input: Freeze, and then Echo.
//!
//! Each adds no latency, and while it is off it leaves every sample as it was.

pub(crate) mod echo;
mod freeze;

use crate::arrange::Arrangement;
use crate::control::{ControlState, HopControls, Settings};
use crate::input::InputHistory;
use crate::timing::Timing;
use echo::Echo;
use freeze::Freeze;

pub(crate) struct Effects {
    sample_rate: f64,
    freeze: Freeze,
    echo: Echo,
}

impl Effects {
    pub fn new(timing: Timing, outputs: usize) -> Self {
        Self {
            sample_rate: timing.sample_rate,
            freeze: Freeze::new(timing),
            echo: Echo::new(timing, outputs),
        }
    }

    /// Forgets the pad and the echoes.
    pub fn start(&mut self, settings: &Settings) {
        self.freeze.start();
        self.echo.start(settings);
    }

    /// Adds the pad and the echoes to a hop. While that is not audible, both are forgotten.
    pub fn process(
        &mut self,
        input: &InputHistory,
        arrangement: &Arrangement,
        controls: &HopControls,
        is_audible: bool,
        channels: &mut [Vec<f32>],
    ) {
        let ControlState { settings, clock, .. } = controls.at_end;
        controls.changes().for_each(|changed| self.freeze.notice(&changed.settings));
        self.freeze.process(settings, input, arrangement.transposition_semitones, is_audible, channels);
        let bpm = 60.0 * clock.beats_per_sample() * self.sample_rate;
        self.echo.process(settings, bpm, is_audible, channels);
    }

    /// Whether Freeze has a pad sounding.
    pub fn is_frozen(&self) -> bool {
        self.freeze.is_holding()
    }
}
