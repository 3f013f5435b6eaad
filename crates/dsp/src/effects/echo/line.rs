//! The delay line.

/// It is silent before its first sample, whatever its memory holds, so emptying it costs nothing.
pub(super) struct Line {
    samples: Vec<f32>,
    /// Where the next sample goes, and how many are before that.
    end: usize,
    filled: usize,
}

impl Line {
    pub fn new(length: usize) -> Self {
        Self { samples: vec![0.0; length], end: 0, filled: 0 }
    }

    pub fn clear(&mut self) {
        self.filled = 0;
    }

    pub fn push(&mut self, sample: f32) {
        self.samples[self.end] = sample;
        self.end = if self.end + 1 < self.samples.len() { self.end + 1 } else { 0 };
        self.filled = self.samples.len().min(self.filled + 1);
    }

    /// Reads from this many samples before the end on.
    pub fn read(&self, behind: usize, samples: &mut [f32]) {
        let (zeros, samples) = samples.split_at_mut(behind.saturating_sub(self.filled).min(samples.len()));
        zeros.fill(0.0);
        let start = (self.end + self.samples.len() - behind.min(self.filled)) % self.samples.len();
        samples
            .iter_mut()
            .zip(self.samples[start..].iter().chain(&self.samples))
            .for_each(|(sample, old)| *sample = *old);
    }
}
