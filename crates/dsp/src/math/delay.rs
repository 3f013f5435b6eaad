//! A fixed delay, for blocks of any size up to a limit.

use super::history::History;

pub(crate) struct Delay {
    history: History,
    delay_samples: usize,
}

impl Delay {
    /// Makes a silent delay. One of no samples returns each block as it was pushed.
    pub fn new(delay_samples: usize, longest_block: usize) -> Self {
        Self { history: History::new(delay_samples + longest_block), delay_samples }
    }

    pub fn reset(&mut self) {
        self.history.reset();
    }

    pub fn push(&mut self, block: &[f32]) {
        self.history.push(block);
    }

    /// What came out of the delay while the last `count` samples went in.
    pub fn delayed(&self, count: usize) -> &[f32] {
        &self.history.latest(self.delay_samples + count)[..count]
    }
}
