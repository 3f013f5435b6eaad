//! Real FFTs with their own buffers. Neither direction is scaled.
//!
//! A frame of even length is transformed as a complex one of half that, and then untangled. The
//! `realfft` crate does the same, but its untangling is not vectorised and takes longer than the FFT.

use std::f64::consts::TAU;
use std::sync::Arc;

use rustfft::num_complex::{Complex32, Complex64};
use rustfft::{Fft, FftDirection, FftPlanner};

use crate::math::simd::{self, Kernels};

struct Plan {
    kernels: Kernels,
    fft: Arc<dyn Fft<f32>>,
    /// With one more than the FFT takes, which repeats the first.
    buffer: Vec<Complex32>,
    scratch: Vec<Complex32>,
    /// None for a frame of odd length, which is transformed whole.
    twiddles: Vec<Complex32>,
}

impl Plan {
    fn new(size: usize, direction: FftDirection) -> Self {
        let is_even = size.is_multiple_of(2);
        let fft = FftPlanner::new().plan_fft(if is_even { size / 2 } else { size }, direction);
        let twiddle = |bin: usize| {
            let forward = (1.0 - Complex64::I * Complex64::cis(-TAU * bin as f64 / size as f64)) / 2.0;
            narrow(if direction == FftDirection::Forward { forward } else { forward.conj() })
        };
        let scratch = fft.get_inplace_scratch_len().max(fft.get_outofplace_scratch_len());
        Self {
            kernels: simd::kernels(),
            buffer: vec![Complex32::ZERO; fft.len() + 1],
            scratch: vec![Complex32::ZERO; scratch],
            twiddles: (0..=size / 4).filter(|_| is_even).map(twiddle).collect(),
            fft,
        }
    }

    /// Transforms the buffer where it is.
    fn run(&mut self) {
        self.fft.process_with_scratch(&mut self.buffer[..self.fft.len()], &mut self.scratch);
    }
}

/// The transform from samples to bins. The editor uses it too, since each crate that plans an FFT of its own takes
/// half a minute longer to compile.
pub struct Forward {
    plan: Plan,
    /// The samples to transform. The transform writes over them.
    pub frame: Vec<f32>,
}

impl Forward {
    /// For frames of this many samples.
    pub fn new(size: usize) -> Self {
        Self { plan: Plan::new(size, FftDirection::Forward), frame: vec![0.0; size] }
    }

    /// A spectrum of the right length for [`Self::run`].
    pub fn spectrum(&self) -> Vec<Complex32> {
        vec![Complex32::ZERO; self.frame.len() / 2 + 1]
    }

    /// Writes the spectrum of [`Self::frame`].
    pub fn run(&mut self, spectrum: &mut [Complex32]) {
        let plan = &mut self.plan;
        if plan.twiddles.is_empty() {
            plan.buffer.iter_mut().zip(&self.frame).for_each(|(slot, &sample)| *slot = sample.into());
            plan.run();
            spectrum.copy_from_slice(&plan.buffer[..spectrum.len()]);
        } else {
            let (pairs, length) = (bytemuck::cast_slice_mut(&mut self.frame), plan.fft.len());
            plan.fft.process_outofplace_with_scratch(pairs, &mut plan.buffer[..length], &mut plan.scratch);
            plan.buffer[length] = plan.buffer[0];
            plan.kernels.untangle(&plan.buffer, &plan.twiddles, 1.0, spectrum);
        }
    }
}

pub(crate) struct Inverse {
    plan: Plan,
    /// The spectrum to transform. An imaginary part in a bin that is its own mirror image is dropped.
    pub bins: Vec<Complex32>,
    pub frame: Vec<f32>,
}

impl Inverse {
    pub fn new(size: usize) -> Self {
        let bins = vec![Complex32::ZERO; size / 2 + 1];
        Self { plan: Plan::new(size, FftDirection::Inverse), bins, frame: vec![0.0; size] }
    }

    pub fn run(&mut self) {
        let (plan, size) = (&mut self.plan, self.frame.len());
        if plan.twiddles.is_empty() {
            for (index, slot) in plan.buffer[..size].iter_mut().enumerate() {
                *slot = self.bins.get(index).copied().unwrap_or_else(|| self.bins[size - index].conj());
            }
            plan.run();
            self.frame.iter_mut().zip(&plan.buffer).for_each(|(sample, slot)| *sample = slot.re);
        } else {
            (self.bins[0].im, self.bins[size / 2].im) = (0.0, 0.0);
            plan.kernels.untangle(&self.bins, &plan.twiddles, 2.0, &mut plan.buffer);
            let pairs = bytemuck::cast_slice_mut(&mut self.frame);
            plan.fft.process_outofplace_with_scratch(&mut plan.buffer[..size / 2], pairs, &mut plan.scratch);
        }
    }
}

/// What should be zero becomes zero, so that products with it are not denormal.
pub(crate) fn narrow(value: Complex64) -> Complex32 {
    let part = |part: f64| if part.abs() < 1e-9 { 0.0 } else { part as f32 };
    Complex32::new(part(value.re), part(value.im))
}

/// The next size that is a power of two times a small odd number, where the FFT is quickest.
pub(crate) fn fast_size(least: usize) -> usize {
    [1, 3, 5, 9, 15]
        .map(|odd| odd * least.div_ceil(odd).next_power_of_two())
        .into_iter()
        .min()
        .unwrap_or(least)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_frame_of_any_length_gives_its_fourier_sums_and_comes_back() {
        for size in [2, 16, 17, 30, 45, 512] {
            let (mut forward, mut inverse) = (Forward::new(size), Inverse::new(size));
            let samples: Vec<f32> = (0..size as u64).map(crate::math::noise::white).collect();
            forward.frame.clone_from(&samples);
            forward.run(&mut inverse.bins);
            for (bin, value) in inverse.bins.iter().enumerate() {
                let term = |(n, &sample): (usize, &f32)| {
                    narrow(Complex64::cis(-TAU * (n * bin) as f64 / size as f64)) * sample
                };
                assert!((value - samples.iter().enumerate().map(term).sum::<Complex32>()).norm() < 1e-4);
            }
            inverse.run();
            assert!(
                inverse
                    .frame
                    .iter()
                    .zip(&samples)
                    .all(|(back, sample)| (back / size as f32 - sample).abs() < 1e-5)
            );
        }
    }
}
