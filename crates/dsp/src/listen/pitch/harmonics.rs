//! The levels of a period's harmonics, for what autocorrelation tells poorly: which octave, and note or chord.

use super::bands::Bands;
use crate::math::simd::rows::{Goertzel, Row};
use crate::math::simd::{self, Kernels};

/// Short periods are measured several at a time, over about 12.5 ms. Longer would average more noise
/// away, and hold more of the last note.
const SPAN_SAMPLES: f32 = 150.0;

/// The first eight harmonics' shares of the whole sound's power. Over a whole number of periods they
/// do not leak into one another, so one period is enough.
#[inline(always)]
pub(super) fn shares(kernels: Kernels, bands: &Bands, period: f32) -> Row {
    let rows = bands.latest(((SPAN_SAMPLES / period).floor().max(1.0) * period + 0.5) as usize);
    let feedback: Row =
        std::array::from_fn(|index| 2.0 * simd::rotation(simd::wrap((index + 1) as f32 / period)).re);
    let Goertzel { powers, energy } = kernels.goertzel(rows, &feedback);
    // By Parseval's theorem, a real sinusoid's bin holds `length / 2` times its energy.
    let scale = 2.0 / (energy * rows.len() as f32);
    powers.map(|power| power * scale)
}
