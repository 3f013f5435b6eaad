//! A vector of sinusoids.

use fearless_simd::{f32x16, prelude::*};
use rustfft::num_complex::Complex32;

use super::lanes::LANES;

/// One sinusoid.
pub(crate) struct Oscillator {
    pub phasor: Complex32,
    /// What turns the phasor in a sample, and what turns that step in a sample.
    pub step: Complex32,
    pub chirp: Complex32,
    /// For each channel.
    pub amplitudes: [Complex32; 2],
}

/// A complex number in each lane.
#[derive(Default)]
struct Lanes {
    re: [f32; LANES],
    im: [f32; LANES],
}

impl Lanes {
    fn set(&mut self, lane: usize, value: Complex32) {
        (self.re[lane], self.im[lane]) = (value.re, value.im);
    }
}

/// An [`Oscillator`] in each lane. The default is silent.
#[derive(Default)]
pub(crate) struct Oscillators {
    phasors: Lanes,
    steps: Lanes,
    chirps: Lanes,
    amplitudes: [Lanes; 2],
}

impl Oscillators {
    pub fn set(&mut self, lane: usize, oscillator: Oscillator) {
        self.phasors.set(lane, oscillator.phasor);
        self.steps.set(lane, oscillator.step);
        self.chirps.set(lane, oscillator.chirp);
        self.amplitudes
            .iter_mut()
            .zip(oscillator.amplitudes)
            .for_each(|(lanes, value)| lanes.set(lane, value));
    }

    /// Adds each lane's samples to that lane of both channels' sums. Unless they bend, the chirps are not used.
    #[inline(always)]
    pub fn add<S: Simd>(&self, simd: S, bends: bool, [left, right]: &mut [Vec<[f32; LANES]>; 2]) {
        macro_rules! load {
            ($lanes:expr) => {
                [f32x16::load_array_ref(simd, &$lanes.re), f32x16::load_array_ref(simd, &$lanes.im)]
            };
        }
        let (mut phasor, mut step, chirp) = (load!(self.phasors), load!(self.steps), load!(self.chirps));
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
