//! The recent past of a signal, readable as one slice.

use super::simd;

pub(crate) struct History {
    /// Twice the length kept, so that samples move to the front only now and then.
    samples: Vec<f32>,
    end: usize,
}

impl History {
    /// Keeps `length` samples, which start as silence.
    pub fn new(length: usize) -> Self {
        Self { samples: vec![0.0; 2 * length], end: length }
    }

    pub fn reset(&mut self) {
        self.samples.fill(0.0);
    }

    /// Adds no more samples than are kept.
    pub fn push(&mut self, new: &[f32]) {
        if self.end + new.len() > self.samples.len() {
            let length = self.samples.len() / 2;
            self.samples.copy_within(self.end - length..self.end, 0);
            self.end = length;
        }
        self.samples[self.end..][..new.len()].copy_from_slice(new);
        self.end += new.len();
    }

    /// The newest `count` samples, oldest first.
    pub fn latest(&self, count: usize) -> &[f32] {
        &self.samples[self.end - count..self.end]
    }
}

/// The largest size of any channel's sample, over the span that ends `ago` samples before the newest.
pub(crate) fn peak(channels: &[History], span: usize, ago: usize) -> f32 {
    let peaks = channels.iter().map(|channel| simd::peak(channel.latest(span + ago)[..span].iter().copied()));
    peaks.fold(0.0, f32::max)
}
