//! Angles in turns, without branches or library calls, so that loops over them vectorise.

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

/// Coefficients are from the highest power down.
#[inline(always)]
fn polynomial<const N: usize>(coefficients: [f32; N], x: f32) -> f32 {
    coefficients[1..].iter().fold(coefficients[0], |sum, coefficient| sum * x + coefficient)
}

/// The rotation by -0.5 to 0.5 turns, from minimax polynomials that are within 7e-6.
#[inline(always)]
pub(crate) fn rotation(turns: f32) -> Complex32 {
    const COSINE: [f32; 6] = [-21.162_52, 58.852_505, -85.286_84, 64.930_275, -19.739_05, 1.0];
    const SINE: [f32; 5] = [32.781_235, -74.477_92, 81.366_8, -41.331_215, 6.283_056];
    Complex32::new(polynomial(COSINE, turns * turns), turns * polynomial(SINE, turns * turns))
}

/// Zero has angle zero.
#[inline(always)]
pub(crate) fn angle_in_turns(Complex32 { re: x, im: y }: Complex32) -> f32 {
    /// A minimax polynomial for the first octant, within 1e-7 turns.
    const ARCTANGENT: [f32; 7] = [
        0.001_084_107,
        -0.005_348_209,
        0.012_672_423,
        -0.021_061_476,
        0.031_525_107,
        -0.053_026_237,
        0.159_154_32,
    ];
    let steep = y.abs() > x.abs();
    let (small, large) = if steep { (x.abs(), y.abs()) } else { (y.abs(), x.abs()) };
    let tangent = small / (large + f32::MIN_POSITIVE);
    let octant = tangent * polynomial(ARCTANGENT, tangent * tangent);
    let quadrant = if steep { 0.25 - octant } else { octant };
    if x < 0.0 { 0.5 - quadrant } else { quadrant }.copysign(y)
}

#[cfg(test)]
mod tests {
    use rustfft::num_complex::Complex64;

    use super::*;

    #[test]
    fn rotations_and_angles_are_as_close_as_stated() {
        for turns in (-4999..5000).map(|step| step as f32 / 10_000.0) {
            let exact = crate::math::fft::narrow(Complex64::cis(std::f64::consts::TAU * f64::from(turns)));
            assert!((rotation(turns) - exact).norm() < 7e-6, "{turns}");
            assert!((angle_in_turns(exact) - turns).abs() < 1e-7, "{turns}");
        }
    }
}
