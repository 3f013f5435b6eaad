//! The part of a recording that is still needed, read by its position in the whole.

use crate::input::selector::tame;

pub(super) struct Tape {
    channels: Vec<Vec<f32>>,
    start: i64,
}

impl Tape {
    pub fn new(channels: usize) -> Self {
        Self { channels: vec![Vec::new(); channels], start: 0 }
    }

    pub fn channels(&self) -> usize {
        self.channels.len()
    }

    /// Samples recorded so far.
    pub fn end(&self) -> i64 {
        self.start + self.channels[0].len() as i64
    }

    pub fn record(&mut self, input: &[&[f32]]) {
        for (channel, input) in self.channels.iter_mut().zip(input) {
            channel.extend(input.iter().copied().map(tame));
        }
    }

    /// Fills `samples` from `from` on. There is silence before the start and after the end.
    pub fn read(&self, channel: usize, from: i64, samples: &mut [f32]) {
        let [first, end] = [from, from + samples.len() as i64].map(|at| at.clamp(self.start, self.end()));
        samples.fill(0.0);
        if first < end {
            let kept = &self.channels[channel][(first - self.start) as usize..(end - self.start) as usize];
            samples[(first - from) as usize..][..kept.len()].copy_from_slice(kept);
        }
    }

    /// Samples move to the front only once half of them can go.
    pub fn forget_before(&mut self, sample: i64) {
        let count = (sample.min(self.end()) - self.start).max(0) as usize;
        if 2 * count > self.channels[0].len() {
            self.channels.iter_mut().for_each(|channel| drop(channel.drain(..count)));
            self.start += count as i64;
        }
    }
}
