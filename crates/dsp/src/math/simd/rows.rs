//! Eight signals side by side, one in each lane: their energies, autocorrelations and single DFT bins.

use fearless_simd::{f32x8, prelude::*};

pub(crate) const WIDTH: usize = 8;
/// One value for each signal.
pub(crate) type Row = [f32; WIDTH];

/// Lags that [`autocorrelate`] sums at once, so that each new row is loaded once for all of them.
const LAGS_AT_ONCE: usize = 8;

#[inline(always)]
fn load<S: Simd>(simd: S, row: &Row) -> f32x8<S> {
    f32x8::load_array_ref(simd, row)
}

/// Each signal's sum of squares, over an even number of rows.
#[inline(always)]
pub(crate) fn energy<S: Simd>(simd: S, rows: &[Row]) -> Row {
    let mut sums = [f32x8::splat(simd, 0.0); 2];
    for pair in rows.as_chunks::<2>().0 {
        for (sum, row) in sums.iter_mut().zip(pair) {
            *sum = load(simd, row).mul_add(load(simd, row), *sum);
        }
    }
    (sums[0] + sums[1]).into()
}

/// For one lag: the sums of products, of the new samples' squares, and of the lagged ones'.
#[derive(Clone, Copy, Default)]
#[repr(align(32))]
pub(crate) struct LagSums {
    products: Row,
    pub new: Row,
    pub old: Row,
}

impl LagSums {
    /// `products / sqrt(new * old)`, in which neither energy counts for less than `floor` times the other.
    #[inline(always)]
    pub fn normalised<S: Simd>(&self, simd: S, floor: f32) -> Row {
        let (new, old) = (load(simd, &self.new), load(simd, &self.old));
        // The offset keeps silence from dividing by zero, and its square is no denormal.
        let least = new.max(old) * floor + 1e-15;
        (load(simd, &self.products) / (new.max(least) * old.max(least)).sqrt()).into()
    }
}

/// The parabolas through the normalised sums of three neighbouring lags, `offset` lags after the middle one.
#[inline(always)]
pub(crate) fn normalise_between<S: Simd>(
    simd: S,
    [before, at, after]: [&LagSums; 3],
    floor: f32,
    offset: f32,
) -> Row {
    let before = load(simd, &before.normalised(simd, floor));
    let (at, after) = (load(simd, &at.normalised(simd, floor)), load(simd, &after.normalised(simd, floor)));
    (at + (after - before + (after + before - at * 2.0) * offset) * (0.5 * offset)).into()
}

/// Writes for each lag the weighted sum of the signals' normalised sums.
#[inline(always)]
pub(crate) fn weigh_normalised<'a, S: Simd>(
    simd: S,
    sums: impl Iterator<Item = &'a LagSums>,
    floor: f32,
    weights: &Row,
    means: &mut [f32],
) {
    let weights = load(simd, weights);
    for (mean, sums) in means.iter_mut().zip(sums) {
        *mean = (load(simd, &sums.normalised(simd, floor)) * weights).reduce_sum();
    }
}

/// Runs `N` leaky autocorrelations: scales each lag's `sums` by its `kept`, and adds the rows that
/// follow the first `LAGS`, of which there is an even number.
#[inline(always)]
pub(crate) fn autocorrelate<S: Simd, const LAGS: usize, const N: usize>(
    simd: S,
    rows: &[Row],
    kept: &[[f32; N]],
    sums: &mut [[LagSums; N]],
) {
    const { assert!(LAGS.is_multiple_of(LAGS_AT_ONCE)) };
    let (zero, hop) = (f32x8::splat(simd, 0.0), &rows[LAGS..]);
    let new_energy = load(simd, &energy(simd, hop));
    for first in (0..LAGS).step_by(LAGS_AT_ONCE) {
        let past = &rows[LAGS + 1 - first - LAGS_AT_ONCE..];
        let mut products = [zero; LAGS_AT_ONCE];
        for (new, old) in hop.iter().zip(past.array_windows::<LAGS_AT_ONCE>()) {
            for (sum, old) in products.iter_mut().zip(old) {
                *sum = load(simd, new).mul_add(load(simd, old), *sum);
            }
        }
        let mut old_energy = load(simd, &energy(simd, &past[..hop.len()]));
        for (step, products) in products.into_iter().enumerate() {
            let lag = first + LAGS_AT_ONCE - 1 - step;
            if step > 0 {
                let (gone, come) = (load(simd, &past[step - 1]), load(simd, &past[step - 1 + hop.len()]));
                old_energy = (old_energy - gone * gone).max(zero) + come * come;
            }
            for (sums, kept) in sums[lag].iter_mut().zip(kept[lag]) {
                sums.products = (load(simd, &sums.products) * kept + products).into();
                sums.new = (load(simd, &sums.new) * kept + new_energy).into();
                sums.old = (load(simd, &sums.old) * kept + old_energy).into();
            }
        }
    }
}

/// One signal's spectrum at eight frequencies.
pub(crate) struct Goertzel {
    /// The squared magnitude of its DFT at each frequency.
    pub powers: Row,
    /// The sum of its squared samples, which is never zero.
    pub energy: f32,
}

/// Measures the first signal at eight frequencies, by Goertzel's recursion:
/// `s[n] = x[n] + c s[n-1] - s[n-2]`, where each of `feedback` is `c = 2 cos(w)`.
#[inline(always)]
pub(crate) fn goertzel<S: Simd>(simd: S, rows: &[Row], feedback: &Row) -> Goertzel {
    let (feedback, zero) = (load(simd, feedback), f32x8::splat(simd, 0.0));
    let (mut last, mut before, mut energy) = (zero, zero, 1e-20);
    for &[sample, ..] in rows {
        // The energy is summed in the time that the recursion spends waiting for its last step.
        energy += sample * sample;
        (last, before) = (feedback.mul_add(last, f32x8::splat(simd, sample) - before), last);
    }
    Goertzel { powers: (last * last + before * before - feedback * last * before).into(), energy }
}
