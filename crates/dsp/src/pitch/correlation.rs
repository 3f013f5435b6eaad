//! A running, normalised autocorrelation of every band, over a short memory and a long one.

use fearless_simd::{Simd, f32x8, prelude::*};

use super::bands::{BANDS, Row};

/// Lags from 0 on, in samples near 12 kHz.
pub(super) const LAGS: usize = 328;
/// Lags that are summed at once.
const STRIDE: usize = 8;
/// Each memory's time constant: this many samples, and this many times the lag.
const MEMORIES: [(f32, f32); 2] = [(28.0, 0.35), (144.0, 2.0)];

#[derive(Clone, Copy)]
pub(super) enum Memory {
    Short,
    Long,
}

/// For one lag: the sums of products, of the new samples' squares, and of the lagged ones'.
#[derive(Clone, Copy, Default)]
#[repr(align(32))]
struct Sums {
    products: Row,
    new: Row,
    old: Row,
}

pub(super) struct Correlation {
    /// For each lag and memory, the share of the sums that outlasts a hop.
    kept: Vec<[f32; 2]>,
    sums: Vec<[Sums; 2]>,
}

impl Correlation {
    pub fn new(hop: usize) -> Self {
        let kept =
            |lag: usize| MEMORIES.map(|(least, times)| (-(hop as f32) / (least + times * lag as f32)).exp());
        Self { kept: (0..LAGS).map(kept).collect(), sums: vec![Default::default(); LAGS] }
    }

    pub fn reset(&mut self) {
        self.sums.fill(Default::default());
    }

    /// Takes the hop that follows the first [`LAGS`] of `rows`.
    #[inline(always)]
    pub fn add_hop<S: Simd>(&mut self, simd: S, rows: &[Row]) {
        let (zero, hop) = (f32x8::splat(simd, 0.0), &rows[LAGS..]);
        let new_energy = energy(simd, hop);
        for first in (0..LAGS).step_by(STRIDE) {
            let past = &rows[LAGS + 1 - first - STRIDE..];
            let mut products = [zero; STRIDE];
            for (new, old) in hop.iter().zip(past.array_windows::<STRIDE>()) {
                for (sum, old) in products.iter_mut().zip(old) {
                    *sum = load(simd, new).mul_add(load(simd, old), *sum);
                }
            }
            let mut old_energy = energy(simd, &past[..hop.len()]);
            for (step, products) in products.into_iter().enumerate() {
                let lag = first + STRIDE - 1 - step;
                if step > 0 {
                    let (gone, come) = (load(simd, &past[step - 1]), load(simd, &past[step - 1 + hop.len()]));
                    old_energy = (old_energy - gone * gone).max(zero) + come * come;
                }
                for (sums, kept) in self.sums[lag].iter_mut().zip(self.kept[lag]) {
                    sums.products = (load(simd, &sums.products) * kept + products).into();
                    sums.new = (load(simd, &sums.new) * kept + new_energy).into();
                    sums.old = (load(simd, &sums.old) * kept + old_energy).into();
                }
            }
        }
    }

    /// 1 if a band repeats exactly at this lag, and about 0 if it is noise.
    #[inline(always)]
    pub fn clarity<S: Simd>(&self, simd: S, memory: Memory, lag: usize) -> f32x8<S> {
        let sums = &self.sums[lag][memory as usize];
        let (new, old) = (load(simd, &sums.new), load(simd, &sums.old));
        // Each side is scaled by its own energy, so that a decay costs no clarity.
        let least = new.max(old) * 0.05 + 1e-15;
        load(simd, &sums.products) / (new.max(least) * old.max(least)).sqrt()
    }

    /// The same between lags, and 0 beyond them.
    #[inline(always)]
    pub fn clarity_near<S: Simd>(&self, simd: S, memory: Memory, lag: f32) -> Row {
        let nearest = (lag + 0.5) as usize;
        if !(1..LAGS - 1).contains(&nearest) {
            return [0.0; BANDS];
        }
        let before = self.clarity(simd, memory, nearest - 1);
        let (at, after) = (self.clarity(simd, memory, nearest), self.clarity(simd, memory, nearest + 1));
        let offset = lag - nearest as f32;
        (at + (after - before + (after + before - at * 2.0) * offset) * (0.5 * offset)).into()
    }

    /// From -1 if a band is far quieter than a lag ago to 1 if it is far louder.
    #[inline(always)]
    pub fn growth(&self, memory: Memory, lag: f32) -> Row {
        let Sums { new, old, .. } = &self.sums[(lag + 0.5) as usize][memory as usize];
        std::array::from_fn(|band| (new[band] - old[band]) / (new[band] + old[band] + 1e-20))
    }
}

#[inline(always)]
fn load<S: Simd>(simd: S, row: &Row) -> f32x8<S> {
    f32x8::load_array_ref(simd, row)
}

/// Each band's sum of squares, over an even number of rows.
#[inline(always)]
pub(super) fn energy<S: Simd>(simd: S, rows: &[Row]) -> f32x8<S> {
    let mut sums = [f32x8::splat(simd, 0.0); 2];
    for pair in rows.as_chunks::<2>().0 {
        for (sum, row) in sums.iter_mut().zip(pair) {
            *sum = load(simd, row).mul_add(load(simd, row), *sum);
        }
    }
    sums[0] + sums[1]
}
