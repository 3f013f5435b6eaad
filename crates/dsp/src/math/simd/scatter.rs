//! Adding bins into a spectrum at any frequency, between its own bins too.

use fearless_simd::{f32x8, f64x4, prelude::*};
use rustfft::num_complex::Complex32;

use super::trigonometry::round;

/// Spare bins at each end, for what lands below zero or above the highest bin.
const GUARD: usize = 16;

/// Where each of some bins is to land.
pub(crate) struct Destinations {
    /// The index in a [`Scattered`] of the first of its three bins, and how far it is from the middle one.
    starts: Vec<u32>,
    offsets: Vec<f32>,
    highest: f32,
}

impl Destinations {
    /// For `count` bins, in a spectrum of `bins`.
    pub fn new(count: usize, bins: usize) -> Self {
        Self { starts: vec![0; count], offsets: vec![0.0; count], highest: (bins + GUARD / 2) as f32 }
    }

    /// Takes each position, in bins. What is out of range lands where it is not heard.
    #[inline(always)]
    pub fn aim(&mut self, positions: impl Iterator<Item = f32>) {
        /// A float of this size has whole numbers in its lowest bits.
        const WHOLE: f32 = 8_388_608.0;
        let lowest = 1.0 - GUARD as f32;
        for ((start, offset), position) in self.starts.iter_mut().zip(&mut self.offsets).zip(positions) {
            let position = if position > lowest && position < self.highest { position } else { self.highest };
            let nearest = round(position);
            *offset = position - nearest;
            *start = (2.0 * (nearest - lowest) + WHOLE).to_bits() - WHOLE.to_bits();
        }
    }
}

/// A spectrum that is being built: real and imaginary parts in turn, with guard bins at both ends.
pub(crate) struct Scattered(Vec<f32>);

impl Scattered {
    pub fn new(bins: usize) -> Self {
        Self(vec![0.0; 2 * (bins + 2 * GUARD)])
    }

    pub fn clear(&mut self) {
        self.0.fill(0.0);
    }

    /// Spreads each value over three bins by Lagrange's weights. Near the frame's centre, which is all
    /// that is played, they make the same waveform as one bin at the exact position.
    #[inline(always)]
    pub fn add<S: Simd>(&mut self, simd: S, values: &[Complex32], destinations: &Destinations) {
        // Neighbours overlap, and a load that overlaps a fresh store stalls, so they are taken far apart in time.
        const STRIDE: usize = 67;
        let pairs = |[below, middle, above]: [f32; 3]| [below, below, middle, middle, above, above, 0.0, 0.0];
        let constant = f32x8::load_array(simd, pairs([0.0, 1.0, 0.0]));
        let linear = f32x8::load_array(simd, pairs([-0.5, 0.0, 0.5]));
        let square = f32x8::load_array(simd, pairs([0.5, -1.0, 0.5]));
        let (starts, offsets) = (&destinations.starts[..values.len()], &destinations.offsets[..values.len()]);
        let spectrum = &mut self.0[..];
        for first in 0..STRIDE {
            let mut index = first;
            while index < values.len() {
                let (value, offset) = (values[index], f32x8::splat(simd, offsets[index]));
                let both_parts =
                    f64::from_bits(u64::from(value.im.to_bits()) << 32 | u64::from(value.re.to_bits()));
                let value: f32x8<S> = f64x4::splat(simd, both_parts).bitcast();
                let weights = square.mul_add(offset, linear).mul_add(offset, constant);
                let bins = &mut spectrum[starts[index] as usize..starts[index] as usize + 8];
                value.mul_add(weights, f32x8::from_slice(simd, bins)).store_slice(bins);
                index += STRIDE;
            }
        }
    }

    /// Writes the spectrum of a real signal: bins below zero are mirrored up, those past the top dropped.
    pub fn fold_into(&self, bins: &mut [Complex32]) {
        let pairs = self.0.as_chunks::<2>().0;
        bins.iter_mut().zip(&pairs[GUARD..]).for_each(|(bin, &[re, im])| *bin = Complex32::new(re, im));
        bins.iter_mut()
            .zip(pairs[..=GUARD].iter().rev())
            .for_each(|(bin, &[re, im])| *bin += Complex32::new(re, -im));
        if let Some(nyquist) = bins.last_mut() {
            *nyquist = Complex32::ZERO;
        }
    }
}
