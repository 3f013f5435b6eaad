//! Real FFTs with their own buffers. Neither direction is scaled.

use std::sync::Arc;

use realfft::num_complex::Complex32;
use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};

pub(crate) struct Forward {
    plan: Arc<dyn RealToComplex<f32>>,
    /// The samples to transform. They are used up.
    pub frame: Vec<f32>,
    scratch: Vec<Complex32>,
}

impl Forward {
    pub fn new(size: usize) -> Self {
        let plan = RealFftPlanner::new().plan_fft_forward(size);
        Self { frame: plan.make_input_vec(), scratch: plan.make_scratch_vec(), plan }
    }

    /// A spectrum of the right length for [`Self::run`].
    pub fn spectrum(&self) -> Vec<Complex32> {
        self.plan.make_output_vec()
    }

    pub fn run(&mut self, spectrum: &mut [Complex32]) {
        // The lengths are the plan's own, so this cannot fail.
        let _ = self.plan.process_with_scratch(&mut self.frame, spectrum, &mut self.scratch);
    }
}

pub(crate) struct Inverse {
    plan: Arc<dyn ComplexToReal<f32>>,
    /// The spectrum to transform. It is used up.
    pub bins: Vec<Complex32>,
    pub frame: Vec<f32>,
    scratch: Vec<Complex32>,
}

impl Inverse {
    pub fn new(size: usize) -> Self {
        let plan = RealFftPlanner::new().plan_fft_inverse(size);
        Self {
            bins: plan.make_input_vec(),
            frame: plan.make_output_vec(),
            scratch: plan.make_scratch_vec(),
            plan,
        }
    }

    pub fn run(&mut self) {
        // The only possible complaint is of an imaginary part in an end bin, which is dropped.
        let _ = self.plan.process_with_scratch(&mut self.bins, &mut self.frame, &mut self.scratch);
    }
}

/// The next size that is a power of two times a small odd number, where the FFT is quickest.
pub(crate) fn fast_size(least: usize) -> usize {
    [1, 3, 5, 9, 15]
        .map(|odd| odd * least.div_ceil(odd).next_power_of_two())
        .into_iter()
        .min()
        .unwrap_or(least)
}
