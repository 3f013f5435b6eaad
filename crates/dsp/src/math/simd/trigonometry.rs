//! Angles in turns, without branches or library calls, so that loops over them vectorise.

use std::f32::consts::TAU;

use rustfft::num_complex::Complex32;

/// The nearest whole number, for values below 2^22: adding this much leaves no bits for a fraction.
#[inline(always)]
pub(super) fn round(value: f32) -> f32 {
    const NO_FRACTION: f32 = 12_582_912.0;
    (value + NO_FRACTION) - NO_FRACTION
}

/// The same angle between -0.5 and 0.5 turns.
#[inline(always)]
pub(crate) fn wrap(turns: f32) -> f32 {
    turns - round(turns)
}

/// The rotation by -0.5 to 0.5 turns: Taylor series at half the angle, doubled.
#[inline(always)]
pub(crate) fn rotation(turns: f32) -> Complex32 {
    let half = turns * (TAU / 2.0);
    let square = half * half;
    let series =
        |divisors: [f32; 5]| divisors.iter().fold(1.0, |sum, divisor| 1.0 - square * (1.0 / divisor) * sum);
    let (cos, sin) = (series([90.0, 56.0, 30.0, 12.0, 2.0]), half * series([110.0, 72.0, 42.0, 20.0, 6.0]));
    Complex32::new(cos * cos - sin * sin, 2.0 * sin * cos)
}

/// Zero has angle zero.
#[inline(always)]
pub(crate) fn angle_in_turns(Complex32 { re: x, im: y }: Complex32) -> f32 {
    // Fold into the first octant, halve the angle, and sum the arctangent's series.
    let steep = y.abs() > x.abs();
    let (small, large) = if steep { (x.abs(), y.abs()) } else { (y.abs(), x.abs()) };
    let tangent = small / (large + f32::MIN_POSITIVE);
    let half = tangent / (1.0 + (1.0 + tangent * tangent).sqrt());
    let series =
        [11.0, 9.0, 7.0, 5.0, 3.0, 1.0].iter().fold(0.0, |sum, divisor| 1.0 / divisor - half * half * sum);
    let octant = half * series * (2.0 / TAU);
    let quadrant = if steep { 0.25 - octant } else { octant };
    if x < 0.0 { 0.5 - quadrant } else { quadrant }.copysign(y)
}
