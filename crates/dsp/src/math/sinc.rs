//! Windowed-sinc interpolation: reading audio between its samples.

use std::f64::consts::PI;

use super::hann;

/// The samples around a position, which lies just after the first half of them.
const TAPS: usize = 16;
const PHASES: usize = 128;

#[derive(Clone, Copy)]
pub(crate) enum Window {
    /// The narrower transition band.
    Hann,
    /// The fewer images.
    Blackman,
}

/// The weights for a position this `fraction` of a sample late.
pub(crate) fn taps(fraction: f64, window: Window) -> [f32; TAPS] {
    const HALF: f64 = (TAPS / 2) as f64;
    std::array::from_fn(|n| {
        let x = PI * (n as f64 - HALF - fraction + 1.0);
        let sinc = if x == 0.0 { 1.0 } else { x.sin() / x };
        match window {
            Window::Hann => sinc as f32 * hann::rise(1.0 - x.abs() / PI / HALF),
            Window::Blackman => {
                (sinc * (0.42 + 0.5 * (x / HALF).cos() + 0.08 * (2.0 * x / HALF).cos())) as f32
            }
        }
    })
}

/// Reads at any position, from a table of taps. It is level to 0.38 of the sample rate.
pub struct Interpolator {
    phases: Vec<[f32; TAPS]>,
}

impl Default for Interpolator {
    fn default() -> Self {
        Self {
            phases: (0..=PHASES).map(|phase| taps(phase as f64 / PHASES as f64, Window::Blackman)).collect(),
        }
    }
}

impl Interpolator {
    /// How many samples [`Self::read`] takes.
    pub const TAPS: usize = TAPS;

    /// The value a `fraction` of a sample after the last of the first half of `samples`.
    #[must_use]
    pub fn read(&self, samples: &[f32; TAPS], fraction: f64) -> f32 {
        let position = fraction * PHASES as f64;
        let phase = (position as usize).min(PHASES - 1);
        let [early, late] = [phase, phase + 1].map(|phase| {
            self.phases[phase].iter().zip(samples).map(|(tap, sample)| tap * sample).sum::<f32>()
        });
        early + (position - phase as f64) as f32 * (late - early)
    }
}
