//! The control FIFO. A change waits as long as the audio does, and so acts on the very sample it came with.

use std::collections::VecDeque;

use super::state::ControlState;

pub(crate) struct ControlFifo {
    /// States with their input samples. There is at most one a sample, which bounds the length.
    waiting: VecDeque<(i64, ControlState)>,
}

impl ControlFifo {
    pub fn new(latency: usize) -> Self {
        Self { waiting: VecDeque::with_capacity(latency + 1) }
    }

    pub fn clear(&mut self) {
        self.waiting.clear();
    }

    pub fn push(&mut self, sample: i64, controls: ControlState) {
        self.waiting.push_back((sample, controls));
    }

    /// The oldest state, if it came before `sample`.
    pub fn pop_before(&mut self, sample: i64) -> Option<(i64, ControlState)> {
        self.waiting.pop_front_if(|(time, _)| *time < sample)
    }
}
