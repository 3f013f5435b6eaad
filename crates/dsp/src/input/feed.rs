//! A mono input history that takes blocks of any size, for the trackers that run by themselves.

use super::history::InputHistory;
use super::selector::tame;
use crate::timing::Timing;

pub(crate) struct Feed {
    input: InputHistory,
    /// The input FIFO. Only its first channel is used.
    hop: [Vec<f32>; 2],
    heard: u64,
}

impl Feed {
    pub fn new(timing: Timing) -> Self {
        Self { input: InputHistory::new(timing, 1), hop: [vec![0.0; timing.hop], Vec::new()], heard: 0 }
    }

    /// After each hop, calls `hear` with the number of samples heard so far and the history.
    pub fn each_hop(&mut self, samples: &[f32], mut hear: impl FnMut(u64, &InputHistory)) {
        let length = self.hop[0].len() as u64;
        for &sample in samples {
            self.hop[0][(self.heard % length) as usize] = tame(sample);
            self.heard += 1;
            if self.heard.is_multiple_of(length) {
                self.input.push(&self.hop);
                hear(self.heard, &self.input);
            }
        }
    }
}
