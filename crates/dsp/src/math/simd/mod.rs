//! The hot loops. Each is written once, generic over the instruction set, and [`Kernels`] runs it with SSE, AVX2,
//! AVX-512 or NEON, as picked at run time.
//!
//! Only this module names the SIMD crate, its vector types or its dispatch. Other code calls a kernel, or wraps
//! plain loops in [`Kernels::vectorise`], so that the compiler vectorises them for the same instructions.

mod burg;
mod complex;
mod dense;
mod extrapolate;
mod interpolation;
mod kernels;
mod lanes;
mod matrix;
mod oscillators;
pub(crate) mod rows;
mod scatter;
mod spectrum;
mod sums;
#[cfg(test)]
mod tests;
mod trigonometry;

pub(crate) use burg::Burg;
pub(crate) use extrapolate::PREDICTED_AT_ONCE;
pub(crate) use interpolation::{Vertex, look_up, vertex};
pub(crate) use kernels::Kernels;
pub(crate) use lanes::LANES;
pub(crate) use oscillators::{Oscillator, Oscillators};
pub(crate) use scatter::{Destinations, Scattered};
pub(crate) use spectrum::gather;
pub(crate) use sums::{CorrelationSums, peak, sum_of};
pub(crate) use trigonometry::{angle_in_turns, rotation, wrap};

#[cfg(test)]
use extrapolate::extrapolate;
use fearless_simd::Level;

/// The kernels for the widest instructions that this processor has.
pub(crate) fn kernels() -> Kernels {
    Kernels(level())
}

fn level() -> Level {
    #[cfg(test)]
    if let Some(level) = tests::LEVEL.get() {
        return level;
    }
    Level::new()
}
