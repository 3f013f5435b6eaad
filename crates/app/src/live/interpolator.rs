//! Reading audio between its samples.

use std::f64::consts::PI;

/// The samples around a position. The position lies just after the first half of them.
pub const TAPS: usize = 16;
const PHASES: usize = 128;

/// A windowed sinc, level to 0.38 of the sample rate.
pub struct Interpolator {
    phases: Vec<[f32; TAPS]>,
}

impl Interpolator {
    pub fn new() -> Self {
        let tap = |phase: usize, n: usize| {
            let x = PI * (n as f64 + 1.0 - (TAPS / 2) as f64 - phase as f64 / PHASES as f64);
            let along = x / (TAPS / 2) as f64;
            ((if x == 0.0 { 1.0 } else { x.sin() / x })
                * (0.42 + 0.5 * along.cos() + 0.08 * (2.0 * along).cos())) as f32
        };
        Self { phases: (0..=PHASES).map(|phase| std::array::from_fn(|n| tap(phase, n))).collect() }
    }

    pub fn read(&self, samples: &[f32; TAPS], fraction: f64) -> f32 {
        let position = fraction * PHASES as f64;
        let phase = (position as usize).min(PHASES - 1);
        let [early, late] = [phase, phase + 1].map(|phase| {
            self.phases[phase].iter().zip(samples).map(|(tap, sample)| tap * sample).sum::<f32>()
        });
        early + (position - phase as f64) as f32 * (late - early)
    }
}
