//! A vector of sinusoids.

use fearless_simd::{f32x16, prelude::*};
use rustfft::num_complex::Complex32;

use super::lanes::LANES;

/// Real parts, and imaginary ones.
type Lanes = [[f32; LANES]; 2];

/// The default is silent.
#[derive(Default)]
pub(crate) struct Oscillators {
    /// Each one's phasor, what turns that in a sample, and what turns that in a sample.
    rotations: [Lanes; 3],
    /// For each channel.
    amplitudes: [Lanes; 2],
}

impl Oscillators {
    pub fn set(&mut self, lane: usize, rotations: [Complex32; 3], amplitudes: [Complex32; 2]) {
        for ([re, im], value) in
            self.rotations.iter_mut().zip(rotations).chain(self.amplitudes.iter_mut().zip(amplitudes))
        {
            (re[lane], im[lane]) = (value.re, value.im);
        }
    }

    /// Adds each lane's samples to that lane of both channels' sums. Unless they bend, the third rotation is not used.
    #[inline(always)]
    pub fn add<S: Simd>(&self, simd: S, bends: bool, [left, right]: &mut [Vec<[f32; LANES]>; 2]) {
        macro_rules! load {
            ($lanes:expr) => {
                [f32x16::load_array_ref(simd, &$lanes[0]), f32x16::load_array_ref(simd, &$lanes[1])]
            };
        }
        let (mut phasor, mut step, chirp) =
            (load!(self.rotations[0]), load!(self.rotations[1]), load!(self.rotations[2]));
        let amplitudes = [load!(self.amplitudes[0]), load!(self.amplitudes[1])];
        for (left, right) in left.iter_mut().zip(right) {
            for (sums, [re, im]) in [(left, amplitudes[0]), (right, amplitudes[1])] {
                (re.mul_add(phasor[0], f32x16::load_array_ref(simd, sums)) - im * phasor[1])
                    .store_slice(sums);
            }
            phasor = product(phasor, step);
            if bends {
                step = product(step, chirp);
            }
        }
    }
}

#[inline(always)]
fn product<S: Simd>([a, b]: [f32x16<S>; 2], [c, d]: [f32x16<S>; 2]) -> [f32x16<S>; 2] {
    [a * c - b * d, a.mul_add(d, b * c)]
}
