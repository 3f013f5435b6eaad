//! Moving partials to new frequencies, one vector of bins at a time.

use fearless_simd::{f32x8, prelude::*};
use realfft::num_complex::Complex32;

use super::trigonometry::{cos_sin, round};

/// A move by a fraction of a bin spreads a grain one bin each way, and the result must fit a vector.
pub(crate) const GRAIN_BINS: usize = WIDTH - 2;
const WIDTH: usize = 8;
/// Room for grains that land across zero or the highest bin.
const GUARD: usize = 2 * WIDTH;

/// A few neighbouring bins of one partial.
#[derive(Clone, Copy)]
pub(crate) struct Grain {
    /// The bins, with two zeros on either side.
    real: [f32; WIDTH + 2],
    imaginary: [f32; WIDTH + 2],
    first_bin: i32,
    partial: u32,
}

impl Grain {
    #[inline(always)]
    pub fn new(partial: usize, first_bin: i32, bins: &[Complex32]) -> Self {
        let mut grain =
            Self { real: [0.0; WIDTH + 2], imaginary: [0.0; WIDTH + 2], first_bin, partial: partial as u32 };
        for (index, bin) in bins.iter().take(GRAIN_BINS).enumerate() {
            (grain.real[index + 2], grain.imaginary[index + 2]) = (bin.re, bin.im);
        }
        grain
    }
}

/// For each partial of one voice: how far it moves in bins, and its rotation.
pub(crate) struct GrainMoves {
    bins: Vec<f32>,
    cos: Vec<f32>,
    sin: Vec<f32>,
}

impl GrainMoves {
    pub fn new(partials: usize) -> Self {
        Self { bins: vec![0.0; partials], cos: vec![0.0; partials], sin: vec![0.0; partials] }
    }

    #[inline(always)]
    pub fn plan<S: Simd>(&mut self, _: S, turns: &[f32], cycles: &[f32], bins_per_cycle: f32) {
        let moves = self.bins.iter_mut().zip(self.cos.iter_mut().zip(&mut self.sin));
        for ((bins, (cos, sin)), (&turns, cycles)) in moves.zip(turns.iter().zip(cycles)) {
            *bins = cycles * bins_per_cycle;
            (*cos, *sin) = cos_sin(turns);
        }
    }

    /// Gives the planned partials, from the lowest on, gains of their own.
    pub fn scale(&mut self, gains: impl Iterator<Item = f32>) {
        for ((cos, sin), gain) in self.cos.iter_mut().zip(&mut self.sin).zip(gains) {
            (*cos, *sin) = (*cos * gain, *sin * gain);
        }
    }
}

/// A spectrum with real and imaginary parts apart, and guard bins at both ends.
pub(crate) struct SplitSpectrum {
    real: Vec<f32>,
    imaginary: Vec<f32>,
}

impl SplitSpectrum {
    pub fn new(bins: usize) -> Self {
        Self { real: vec![0.0; bins + 2 * GUARD], imaginary: vec![0.0; bins + 2 * GUARD] }
    }

    pub fn clear(&mut self) {
        self.real.fill(0.0);
        self.imaginary.fill(0.0);
    }

    /// Writes the spectrum of a real signal: bins below zero are mirrored up, those past the top dropped.
    pub fn fold_into(&self, bins: &mut [Complex32]) {
        for (bin, (&re, &im)) in bins.iter_mut().zip(self.real[GUARD..].iter().zip(&self.imaginary[GUARD..]))
        {
            *bin = Complex32::new(re, im);
        }
        for (depth, bin) in bins.iter_mut().enumerate().take(GUARD) {
            *bin += Complex32::new(self.real[GUARD - depth], -self.imaginary[GUARD - depth]);
        }
        if let Some(nyquist) = bins.last_mut() {
            *nyquist = Complex32::ZERO;
        }
    }
}

/// Adds the grains, moved and turned. Lagrange weights place each between bins, at its exact frequency.
#[inline(always)]
pub(crate) fn add_grains<S: Simd>(
    simd: S,
    grains: &[Grain],
    moves: &GrainMoves,
    gain: f32,
    spectrum: &mut SplitSpectrum,
) {
    // Neighbours overlap, and a load that overlaps a fresh store stalls, so they are taken far apart in time.
    const PASSES: usize = 5;
    let last_start = spectrum.real.len() - WIDTH;
    for pass in 0..PASSES {
        for grain in grains.iter().skip(pass).step_by(PASSES) {
            let partial = grain.partial as usize;
            let whole = round(moves.bins[partial]);
            let fraction = moves.bins[partial] - whole;
            let start = (grain.first_bin + whole as i32 + GUARD as i32 - 1) as usize;
            if start > last_start {
                continue;
            }
            let weights = [
                0.5 * fraction * (fraction + 1.0),
                1.0 - fraction * fraction,
                0.5 * fraction * (fraction - 1.0),
            ];
            let (real, imaginary) =
                (spread(simd, &grain.real, weights), spread(simd, &grain.imaginary, weights));
            let (cos, sin) = (gain * moves.cos[partial], gain * moves.sin[partial]);
            let bins = &mut spectrum.real[start..start + WIDTH];
            imaginary.mul_add(-sin, real.mul_add(cos, f32x8::from_slice(simd, bins))).store_slice(bins);
            let bins = &mut spectrum.imaginary[start..start + WIDTH];
            imaginary.mul_add(cos, real.mul_add(sin, f32x8::from_slice(simd, bins))).store_slice(bins);
        }
    }
}

/// Blends the bins moved one up, left in place and moved one down.
#[inline(always)]
fn spread<S: Simd>(simd: S, bins: &[f32; WIDTH + 2], [up, stay, down]: [f32; 3]) -> f32x8<S> {
    let sum = f32x8::from_slice(simd, &bins[..WIDTH]) * up;
    let sum = f32x8::from_slice(simd, &bins[1..=WIDTH]).mul_add(stay, sum);
    f32x8::from_slice(simd, &bins[2..]).mul_add(down, sum)
}
