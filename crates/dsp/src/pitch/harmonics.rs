//! The levels of a period's harmonics, for what autocorrelation tells poorly: which octave, and note or chord.

use fearless_simd::{Simd, f32x8, prelude::*};

use super::bands::{Bands, Row};
use crate::math::simd;

/// Short periods are measured several at a time, over about this many samples.
const SPAN: f32 = 150.0;

/// The first eight harmonics' shares of the whole sound's power. Over a whole number of periods they
/// do not leak into one another, so one period is enough.
#[inline(always)]
pub(super) fn shares<S: Simd>(simd: S, bands: &Bands, period: f32) -> Row {
    let rows = bands.latest(((SPAN / period).floor().max(1.0) * period + 0.5) as usize);
    // Goertzel's recursion, for all the harmonics at once.
    let feedback: Row =
        std::array::from_fn(|index| 2.0 * simd::rotation(simd::wrap((index + 1) as f32 / period)).re);
    let (feedback, zero) = (f32x8::load_array_ref(simd, &feedback), f32x8::splat(simd, 0.0));
    let (mut last, mut before, mut energy) = (zero, zero, 1e-20);
    for &[sample, ..] in rows {
        (last, before) = (feedback.mul_add(last, f32x8::splat(simd, sample) - before), last);
        energy += sample * sample;
    }
    ((last * last + before * before - feedback * last * before) * (2.0 / (energy * rows.len() as f32))).into()
}
