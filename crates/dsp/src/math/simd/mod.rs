//! The hot loops. Each is written once, generic over the instruction set, and inlined into a
//! `dispatch!` that picks SSE, AVX2, AVX-512 or NEON at run time.
//!
//! Only this module names the SIMD crate or its vector types. Other code wraps plain loops in
//! `dispatch!`, so that the compiler vectorises them for the same instructions.

mod burg;
mod complex;
mod dense;
mod extrapolate;
mod interpolation;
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

pub(crate) use fearless_simd::{Level, Simd, dispatch};

pub(crate) use burg::Burg;
pub(crate) use complex::{multiply, untangle};
pub(crate) use dense::dense_layer;
pub(crate) use extrapolate::{PREDICTED_AT_ONCE, extrapolate};
pub(crate) use interpolation::{Vertex, look_up, vertex};
pub(crate) use lanes::LANES;
pub(crate) use matrix::add_product;
pub(crate) use oscillators::{Oscillator, Oscillators};
pub(crate) use scatter::{Destinations, Scattered};
pub(crate) use spectrum::{add_power, find_extremes, gather, sum_runs};
pub(crate) use sums::{dot, peak, sum_of};
pub(crate) use trigonometry::{angle_in_turns, rotation, wrap};

/// The widest instructions that this processor has.
pub(crate) fn level() -> Level {
    #[cfg(test)]
    if let Some(level) = tests::LEVEL.get() {
        return level;
    }
    Level::new()
}
