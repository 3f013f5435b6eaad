//! Building blocks that know nothing of guitars.

pub(crate) mod correlation;
pub(crate) mod delay;
pub(crate) mod fft;
pub(crate) mod hann;
pub(crate) mod history;
pub(crate) mod noise;
pub(crate) mod notes;
pub(crate) mod ramp;
pub(crate) mod resampler;
pub(crate) mod simd;
pub(crate) mod sinc;
pub(crate) mod svf;
