//! Fitting a linear predictor, by Burg's recursion. With weights `w`, each stage of the lattice does
//!
//! ```text
//! k = -2 C / P,    C = sum(w f b),    P = sum(w (f f + b b))
//! f(n) <- f(n) + k b(n),    b(n) <- b(n + 1) + k f(n + 1)
//! ```
//!
//! where `n` counts back from the newest sample. `P` need not be summed anew: it becomes
//! `(1 + k k) P + 4 k C`, plus what `b` gains by moving on to the next weight.

use fearless_simd::prelude::*;

use super::lanes::LANES;

/// The fit assumes white noise at this share of the signal's power. Without it, a noiseless tone
/// gives coefficients so large that rounding makes the predictor explode.
const NOISE_FLOOR: f32 = 5e-6;
/// Added to samples that may decay, to keep them and their squares out of the denormals.
pub(super) const NUDGE: f32 = 1e-12;
/// `P` is summed after all when it has fallen to this share, before rounding can tell.
const LEAST_UNMEASURED: f32 = 1.0 / 16.0;
/// The longest history, in samples, is their product.
const ROWS: usize = 4;
const COLUMNS: usize = 160;
/// The oldest errors are used up one a stage, and are dropped this many at a time.
const DROPPED: usize = 16;

/// Samples, newest first, column by column. So the products in a column can share one weight.
/// Each row starts on a cache line, and ends with a vector to spare.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Grid([[f32; COLUMNS + LANES]; ROWS]);

impl Grid {
    const ZERO: Self = Self([[0.0; COLUMNS + LANES]; ROWS]);

    fn from_fn(length: usize, sample: impl Fn(usize) -> f32) -> Self {
        let mut grid = Self::ZERO;
        (0..length).for_each(|n| grid.0[n % ROWS][n / ROWS] = sample(n));
        grid
    }

    /// A vector of a row. The row after the last is the first, a column on.
    #[inline(always)]
    fn at<S: Simd>(&self, simd: S, row: usize, column: usize) -> S::f32s {
        S::f32s::from_slice(simd, &self.0[row % ROWS][column + row / ROWS..][..S::f32s::LEN])
    }
}

#[derive(Clone, Copy)]
struct Errors {
    forward: Grid,
    backward: Grid,
}

impl Errors {
    const ZERO: Self = Self { forward: Grid::ZERO, backward: Grid::ZERO };

    /// Passes a vector of columns through a stage, and returns each row's new forward and backward errors.
    #[inline(always)]
    fn step<S: Simd>(&mut self, simd: S, column: usize, k: S::f32s) -> [[S::f32s; 2]; ROWS] {
        let (mut f, mut b) = (self.forward.at(simd, 0, column), self.backward.at(simd, 0, column));
        let mut rows = [[k; 2]; ROWS];
        for (row, new) in rows.iter_mut().enumerate() {
            new[0] = b.mul_add(k, f);
            (f, b) = (self.forward.at(simd, row + 1, column), self.backward.at(simd, row + 1, column));
            new[1] = f.mul_add(k, b);
        }
        for (row, [f, b]) in rows.into_iter().enumerate() {
            f.store_slice(&mut self.forward.0[row][column..][..S::f32s::LEN]);
            b.store_slice(&mut self.backward.0[row][column..][..S::f32s::LEN]);
        }
        rows
    }

    /// `P`, over so many columns.
    #[inline(always)]
    fn power<S: Simd>(&self, simd: S, weights: &Grid, columns: usize) -> f32 {
        let mut sums = [S::f32s::splat(simd, 0.0); ROWS];
        for column in (0..columns.min(COLUMNS)).step_by(S::f32s::LEN) {
            for (row, sum) in sums.iter_mut().enumerate() {
                let (f, b) = (self.forward.at(simd, row, column), self.backward.at(simd, row, column));
                *sum = weights.at(simd, row, column).mul_add(f.mul_add(f, b * b), *sum);
            }
        }
        ((sums[0] + sums[1]) + (sums[2] + sums[3])).reduce_sum()
    }
}

/// A column's sum of `f b`.
#[inline(always)]
fn cross<S: Simd>([[f, b], rest @ ..]: [[S::f32s; 2]; ROWS]) -> S::f32s {
    let mut sum = f * b;
    for [f, b] in rest {
        sum = f.mul_add(b, sum);
    }
    sum
}

pub(crate) struct Burg {
    columns: usize,
    /// Each sample's weight, and the same with zeros for the errors that the stages have used up.
    all_weights: Box<Grid>,
    weights: Box<Grid>,
    /// Noise of [`NUDGE`]'s size. A constant would be predicted away, and leave errors of nothing.
    dither: Box<Grid>,
    errors: Box<[Errors; 2]>,
    /// The errors of a lone click at the oldest sample. It stands in for white noise, and its forward
    /// errors are the error filter itself.
    click: Box<Errors>,
    /// The error filter 1, a1, a2 and so on, followed by zeros.
    polynomial: Vec<f32>,
}

impl Burg {
    /// `weights` has one for each sample of history, newest first, and changes slowly after the first
    /// [`LANES`]. Their number and `order` are multiples of that.
    pub fn new(weights: &[f32], order: usize) -> Self {
        let shared = |n: usize| weights[if n < LANES { n } else { n - n % ROWS + ROWS / 2 }];
        Self {
            columns: weights.len() / ROWS,
            all_weights: Box::new(Grid::from_fn(weights.len(), shared)),
            weights: Box::new(Grid::ZERO),
            dither: Box::new(Grid::from_fn(weights.len(), |n| NUDGE * crate::math::noise::white(n as u64))),
            errors: Box::new([Errors::ZERO; 2]),
            click: Box::new(Errors::ZERO),
            polynomial: vec![0.0; order + 1 + LANES],
        }
    }

    pub fn polynomial(&self) -> &[f32] {
        &self.polynomial
    }

    /// Fits the histories, which are oldest first and as long as the weights.
    #[inline(always)]
    pub fn fit<'a, S: Simd>(&mut self, simd: S, histories: impl Iterator<Item = &'a [f32]>) {
        let (channels, order) = (self.load(histories), self.polynomial.len() - 1 - LANES);
        let noise = NOISE_FLOOR * self.power(simd, channels, self.columns) / 2.0 + NUDGE * NUDGE;
        let (mut k, mut columns) = (0.0_f32, self.columns);
        // `C` and `P` of the signal and of the click, and the signal's `P` when it was last summed.
        let ([mut cross, mut power], [mut click_cross, mut click_power], mut measured) =
            ([0.0; 2], [0.0, 2.0], 0.0);
        for stage in 0..order {
            let drops = stage % DROPPED == 0;
            if drops {
                columns = self.columns - stage / ROWS;
                self.weights.0.iter_mut().for_each(|row| row[columns - DROPPED / ROWS..columns].fill(0.0));
            }
            (power, click_power) = (
                (1.0 + k * k) * power + 4.0 * k * cross,
                (1.0 + k * k) * click_power + 4.0 * k * click_cross,
            );
            click_cross = self.step_click(simd, stage, k);
            let gained;
            [cross, gained] = self.step(simd, channels, columns, k);
            power += gained;
            if drops || power < LEAST_UNMEASURED * measured {
                measured = self.power(simd, channels, columns);
                power = measured;
            }
            k = -2.0 * (cross + noise * click_cross) / (power + noise * click_power);
            if !(f32::EPSILON..=1.0).contains(&k.abs()) {
                std::hint::cold_path();
                k = if k.abs() > 1.0 { k.signum() } else { 0.0 };
            }
        }
        for (tap, n) in self.polynomial[..=order].iter_mut().zip((0..ROWS * COLUMNS).rev()) {
            *tap = self.click.forward.0[n % ROWS][n / ROWS] + k * self.click.backward.0[n % ROWS][n / ROWS];
        }
    }

    /// Starts the errors as the signals themselves, and returns the number of channels.
    #[inline(always)]
    fn load<'a>(&mut self, histories: impl Iterator<Item = &'a [f32]>) -> usize {
        let mut channels = 0;
        for (errors, history) in self.errors.iter_mut().zip(histories) {
            errors.forward = *self.dither;
            for (column, samples) in (0..COLUMNS).zip(history.as_chunks::<ROWS>().0.iter().rev()) {
                (0..ROWS).for_each(|row| errors.forward.0[row][column] += samples[ROWS - 1 - row]);
            }
            errors.backward = errors.forward;
            channels += 1;
        }
        (*self.weights, *self.click) = (*self.all_weights, Errors::ZERO);
        self.click.forward.0[ROWS - 1][COLUMNS - 1] = 1.0;
        self.click.backward.0[ROWS - 1][COLUMNS - 1] = 1.0;
        channels
    }

    #[inline(always)]
    fn power<S: Simd>(&self, simd: S, channels: usize, columns: usize) -> f32 {
        let mut power = 0.0;
        for errors in &self.errors[..channels] {
            power += errors.power(simd, &self.weights, columns);
        }
        power
    }

    /// Passes the signals through a stage. Returns the new `C`, and what `P` gains from the weights' slope.
    #[inline(always)]
    fn step<S: Simd>(&mut self, simd: S, channels: usize, columns: usize, k: f32) -> [f32; 2] {
        let (weights, zero, ks) = (&*self.weights, S::f32s::splat(simd, 0.0), S::f32s::splat(simd, k));
        let (mut sum, mut gained, mut lost) = (zero, zero, 0.0);
        for errors in &mut self.errors[..channels] {
            lost += weights.0[0][0] * (errors.backward.0[0][0] + k * errors.forward.0[0][0]).powi(2);
            for (row, [f, b]) in errors.step(simd, 0, ks).into_iter().enumerate() {
                let weight = weights.at(simd, row, 0);
                sum = weight.mul_add(f * b, sum);
                gained = (weight - weights.at(simd, row + 1, 0)).mul_add(b * b, gained);
            }
            let mut column = S::f32s::LEN;
            while column < columns.min(COLUMNS) {
                let (rows, weight) = (errors.step(simd, column, ks), weights.at(simd, 0, column));
                let oldest = rows[ROWS - 1][1];
                sum = weight.mul_add(cross::<S>(rows), sum);
                gained = (weight - weights.at(simd, ROWS, column)).mul_add(oldest * oldest, gained);
                column += S::f32s::LEN;
            }
        }
        [sum.reduce_sum(), gained.reduce_sum() - lost]
    }

    /// The same for the click, whose weights are level.
    #[inline(always)]
    fn step_click<S: Simd>(&mut self, simd: S, stage: usize, k: f32) -> f32 {
        let (mut sum, ks) = (S::f32s::splat(simd, 0.0), S::f32s::splat(simd, k));
        let mut column = COLUMNS - ((stage + 1) / ROWS + 1).next_multiple_of(S::f32s::LEN);
        while column < COLUMNS {
            sum += cross::<S>(self.click.step(simd, column, ks));
            column += S::f32s::LEN;
        }
        sum.reduce_sum()
    }
}
