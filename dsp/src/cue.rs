//! The control FIFO. A change waits as long as the audio does, and so acts on the very sample it came with.

use std::collections::VecDeque;

use crate::Settings;
use crate::clock::Clock;
use crate::keyboard::Keyboard;

/// Everything besides the audio that decides the output.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Cue {
    pub settings: Settings,
    pub clock: Clock,
    pub keyboard: Keyboard,
}

impl Cue {
    /// Semitones by which every voice of every mode is moved.
    pub fn transposition(&self) -> f32 {
        let pedal_percent = self.keyboard.pedal_percent.unwrap_or(self.settings.pedal_percent);
        self.settings.semitones * (pedal_percent / 100.0) + self.settings.fine_cents / 100.0
    }
}

pub(crate) struct CueFifo {
    /// Cues with their input samples. There is at most one a sample, which bounds the length.
    waiting: VecDeque<(i64, Cue)>,
}

impl CueFifo {
    pub fn new(latency: usize) -> Self {
        Self { waiting: VecDeque::with_capacity(latency + 1) }
    }

    pub fn clear(&mut self) {
        self.waiting.clear();
    }

    pub fn push(&mut self, sample: i64, cue: Cue) {
        self.waiting.push_back((sample, cue));
    }

    /// The oldest cue, if it came before `sample`.
    pub fn pop_before(&mut self, sample: i64) -> Option<(i64, Cue)> {
        self.waiting.pop_front_if(|(time, _)| *time < sample)
    }
}
