//! A train of pulses with equal harmonics up to a limit, and none to alias.

use std::f32::consts::PI;

use crate::math::simd;

#[derive(Clone, Copy, Default)]
pub(super) struct Pulses {
    /// In turns, and in turns a sample.
    phase: f32,
    pub frequency: f32,
    /// Each harmonic's amplitude on the left and the right.
    pub gains: [f32; 2],
}

impl Pulses {
    /// The sum of the cosines in closed form. The top harmonic fades in as the pitch falls.
    pub fn next(&mut self, frequency: f32, top: f32) -> f32 {
        self.phase = simd::wrap(self.phase + frequency);
        let harmonics = (top / frequency).max(1.0) - 1.0;
        let (whole, half_angle) = (harmonics.floor(), PI * self.phase);
        let sum = if half_angle.abs() < 1e-6 {
            whole
        } else {
            ((2.0 * whole + 1.0) * half_angle).sin() / (2.0 * half_angle.sin()) - 0.5
        };
        sum + (harmonics - whole) * ((2.0 * whole + 2.0) * half_angle).cos()
    }
}
