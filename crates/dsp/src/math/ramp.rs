//! A value that moves to its target in a straight line.

/// How long a level takes to change: slow enough not to thump on a low E, too quick to hear as a fade.
pub(crate) const FADE_MS: f32 = 15.0;

/// A value at the start of a hop and at its end.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Sweep {
    pub from: f32,
    pub to: f32,
}

/// Position is counted in whole samples, so a value never depends on how time was cut into blocks.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Ramp {
    target: f32,
    step: f32,
    remaining: usize,
}

impl Ramp {
    pub fn at(value: f32) -> Self {
        Self { target: value, step: 0.0, remaining: 0 }
    }

    /// Starts to move toward `target`, unless that is the target already. Zero `samples` is a jump.
    pub fn aim(&mut self, target: f32, samples: usize) {
        if target != self.target || samples == 0 {
            let step = (target - self.value()) / samples.max(1) as f32;
            *self = Self { target, step, remaining: samples };
        }
    }

    pub fn value(&self) -> f32 {
        self.target - self.step * self.remaining as f32
    }

    pub fn is_at(&self, value: f32) -> bool {
        self.remaining == 0 && self.target == value
    }

    /// Moves on by `samples` and returns the new value.
    pub fn advance(&mut self, samples: usize) -> f32 {
        self.remaining = self.remaining.saturating_sub(samples);
        self.value()
    }

    /// Writes the value for each of the next samples.
    pub fn fill(&mut self, values: &mut [f32]) {
        if self.remaining == 0 {
            values.fill(self.target);
        } else {
            values.fill_with(|| self.advance(1));
        }
    }
}
