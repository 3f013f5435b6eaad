//! A mono source that takes blocks of any size, for the trackers that run by themselves.

use super::Source;
use super::selector::tame;
use crate::timing::Timing;

pub(crate) struct Feed {
    source: Source,
    /// The input FIFO. Only its first channel is used.
    hop: [Vec<f32>; 2],
    heard: u64,
}

impl Feed {
    pub fn new(timing: Timing) -> Self {
        Self { source: Source::new(timing, 1), hop: [vec![0.0; timing.hop], Vec::new()], heard: 0 }
    }

    /// After each hop, gives the samples heard so far and the source.
    pub fn each_hop(&mut self, samples: &[f32], mut hear: impl FnMut(u64, &Source)) {
        let length = self.hop[0].len() as u64;
        for &sample in samples {
            self.hop[0][(self.heard % length) as usize] = tame(sample);
            self.heard += 1;
            if self.heard.is_multiple_of(length) {
                self.source.push(&self.hop);
                hear(self.heard, &self.source);
            }
        }
    }
}
