//! Seeded random choices.

pub struct Rng(fastrand::Rng);

impl Rng {
    pub fn new(seed: u64) -> Self {
        Self(fastrand::Rng::with_seed(seed))
    }

    /// True with this probability.
    pub fn bernoulli(&mut self, probability: f32) -> bool {
        self.0.f32() < probability
    }

    pub fn uniform(&mut self, low: f32, high: f32) -> f32 {
        low + (high - low) * self.0.f32()
    }

    /// Evenly on a logarithmic scale, as suits times and frequencies.
    pub fn log_uniform(&mut self, low: f32, high: f32) -> f32 {
        self.uniform(low.ln(), high.ln()).exp()
    }

    /// An amplitude between two levels in dB.
    pub fn gain(&mut self, low_db: f32, high_db: f32) -> f32 {
        10f32.powf(self.uniform(low_db, high_db) / 20.0)
    }

    /// Between -1 and 1.
    pub fn signed(&mut self) -> f32 {
        self.uniform(-1.0, 1.0)
    }

    pub fn below(&mut self, count: usize) -> usize {
        self.0.usize(..count)
    }

    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }
}
