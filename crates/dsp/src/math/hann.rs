//! Windows and fades made of Hann's curve.

use std::f64::consts::FRAC_PI_2;

/// The first half of a Hann window, from 0 at `x` = 0 to 1 at `x` = 1, and level beyond.
pub(crate) fn rise(x: f64) -> f32 {
    (FRAC_PI_2 * x.clamp(0.0, 1.0)).sin().powi(2) as f32
}

/// A window that rises over its first `rising` samples, and falls over its last `falling`.
pub(crate) fn lopsided(size: usize, rising: usize, falling: usize) -> impl Iterator<Item = f32> {
    (0..size).map(move |n| rise(n as f64 / rising as f64) * rise((size - n) as f64 / falling as f64))
}

/// A window that reaches this far either side of the middle.
pub(crate) fn centred(size: usize, reach: usize) -> impl Iterator<Item = f32> {
    (0..size).map(move |n| rise(1.0 - n.abs_diff(size / 2) as f64 / reach as f64))
}
