//! The way into this module: each kernel, run with one instruction set.
//!
//! No kernel is inlined into its callers, so each is compiled once for each instruction set.

use std::ops::Range;

use fearless_simd::{Level, dispatch};
use rustfft::num_complex::Complex32;

use super::burg::Burg;
use super::extrapolate::extrapolate;
use super::lanes::LANES;
use super::oscillators::Oscillators;
use super::rows::{self, Goertzel, LagSums, Row};
use super::scatter::{Destinations, Scattered};
use super::{complex, dense, matrix, spectrum, sums};

/// The kernels for one instruction set. Each method runs the function that it links to.
#[derive(Clone, Copy)]
pub(crate) struct Kernels(pub(super) Level);

impl Kernels {
    /// Runs plain loops, which the compiler vectorises for this instruction set. The closure, and any function
    /// with a loop that it calls, must be `#[inline(always)]`. Use `for` around much work, since a large
    /// `for_each` may not be inlined, and then runs without this instruction set. Write a short inner loop with `for`, since a
    /// `for_each` may be left out of line, and so without those instructions.
    #[inline(always)]
    pub fn vectorise<T>(self, work: impl FnOnce() -> T) -> T {
        dispatch!(self.0, _ => work())
    }

    /// See [`sums::dot`].
    #[inline(never)]
    pub fn dot(self, a: &[f32], b: &[f32]) -> f32 {
        dispatch!(self.0, simd => sums::dot(simd, a, b))
    }

    /// Adds to each output the [`sums::dot`] of a pair of slices.
    #[inline(never)]
    pub fn add_dots<'a>(self, pairs: impl Iterator<Item = (&'a [f32], &'a [f32])>, outputs: &mut [f32]) {
        dispatch!(self.0, simd => {
            for (output, (a, b)) in outputs.iter_mut().zip(pairs) {
                *output += sums::dot(simd, a, b);
            }
        });
    }

    /// See [`sums::correlate`].
    #[inline(never)]
    pub fn correlate(self, samples: &[f32], window: usize, sums: &mut [sums::CorrelationSums]) {
        dispatch!(self.0, simd => sums::correlate(simd, samples, window, sums));
    }

    /// See [`complex::multiply`].
    #[inline(never)]
    pub fn multiply<const CONJUGATE: bool>(
        self,
        factors: [&[Complex32]; 2],
        gain: f32,
        products: &mut [Complex32],
    ) {
        dispatch!(self.0, simd => complex::multiply::<_, CONJUGATE>(simd, factors, gain, products));
    }

    /// See [`complex::untangle`].
    #[inline(never)]
    pub fn untangle(self, bins: &[Complex32], twiddles: &[Complex32], gain: f32, output: &mut [Complex32]) {
        dispatch!(self.0, simd => complex::untangle(simd, bins, twiddles, gain, output));
    }

    /// See [`spectrum::add_power`].
    #[inline(never)]
    pub fn add_power(self, bins: &[Complex32], memory: f32, power: &mut [f32]) {
        dispatch!(self.0, simd => spectrum::add_power(simd, bins, memory, power));
    }

    /// See [`spectrum::find_extremes`].
    #[inline(never)]
    pub fn find_extremes(self, power: &[f32], bins: Range<usize>, extremes: &mut [usize]) -> usize {
        dispatch!(self.0, simd => spectrum::find_extremes(simd, power, bins, extremes))
    }

    /// See [`spectrum::sum_runs`].
    #[inline(never)]
    pub fn sum_runs(self, edges: &[usize], values: &[Complex32], sums: &mut [Complex32]) {
        dispatch!(self.0, simd => spectrum::sum_runs(simd, edges, values, sums));
    }

    /// See [`Scattered::add`].
    #[inline(never)]
    pub fn scatter(self, values: &[Complex32], destinations: &Destinations, spectrum: &mut Scattered) {
        dispatch!(self.0, simd => spectrum.add(simd, values, destinations));
    }

    /// See [`Burg::fit`].
    #[inline(never)]
    pub fn fit_predictor<'a>(self, burg: &mut Burg, histories: impl Iterator<Item = &'a [f32]>) {
        dispatch!(self.0, simd => burg.fit(simd, histories));
    }

    /// See [`extrapolate`].
    #[inline(never)]
    pub fn extrapolate(self, polynomial: &[f32], samples: &mut [f32], heard: usize) {
        dispatch!(self.0, simd => extrapolate(simd, polynomial, samples, heard));
    }

    /// See [`Oscillators::add`].
    #[inline(never)]
    pub fn add_oscillators(self, oscillators: &Oscillators, bends: bool, sums: &mut [Vec<[f32; LANES]>; 2]) {
        dispatch!(self.0, simd => oscillators.add(simd, bends, sums));
    }

    /// See [`dense::dense_layer`].
    #[inline(never)]
    pub fn dense_layer<const IN: usize, const OUT: usize>(
        self,
        rows: &[[f32; OUT]],
        inputs: &[f32; IN],
    ) -> [f32; OUT] {
        dispatch!(self.0, simd => dense::dense_layer(simd, rows, inputs))
    }

    /// See [`matrix::add_product`].
    #[inline(never)]
    pub fn add_product<const WIDTH: usize>(
        self,
        factors: &[f32],
        inputs: &[[f32; WIDTH]],
        outputs: &mut [[f32; WIDTH]],
    ) {
        dispatch!(self.0, simd => matrix::add_product(simd, factors, inputs, outputs));
    }

    /// See [`rows::energy`].
    #[inline(never)]
    pub fn energy(self, rows: &[Row]) -> Row {
        dispatch!(self.0, simd => rows::energy(simd, rows))
    }

    /// See [`rows::autocorrelate`].
    #[inline(never)]
    pub fn autocorrelate<const LAGS: usize, const N: usize>(
        self,
        rows: &[Row],
        kept: &[[f32; N]],
        sums: &mut [[LagSums; N]],
    ) {
        dispatch!(self.0, simd => rows::autocorrelate::<_, LAGS, N>(simd, rows, kept, sums));
    }

    /// See [`LagSums::normalised`].
    #[inline(never)]
    pub fn normalise(self, sums: &LagSums, floor: f32) -> Row {
        dispatch!(self.0, simd => sums.normalised(simd, floor))
    }

    /// See [`rows::normalise_between`].
    #[inline(never)]
    pub fn normalise_between(self, sums: [&LagSums; 3], floor: f32, offset: f32) -> Row {
        dispatch!(self.0, simd => rows::normalise_between(simd, sums, floor, offset))
    }

    /// See [`rows::weigh_normalised`].
    #[inline(never)]
    pub fn weigh_normalised<'a>(
        self,
        sums: impl Iterator<Item = &'a LagSums>,
        floor: f32,
        weights: &Row,
        means: &mut [f32],
    ) {
        dispatch!(self.0, simd => rows::weigh_normalised(simd, sums, floor, weights, means));
    }

    /// See [`rows::goertzel`].
    #[inline(never)]
    pub fn goertzel(self, rows: &[Row], feedback: &Row) -> Goertzel {
        dispatch!(self.0, simd => rows::goertzel(simd, rows, feedback))
    }
}
