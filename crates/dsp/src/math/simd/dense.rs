//! A fully connected layer of a neural network.

use fearless_simd::{f32x16, prelude::*};

use super::lanes::LANES;

/// The sums of a layer this wide still fit in AVX2's registers.
const MAX_OUTPUTS: usize = 6 * LANES;

/// `y = W x + b`. `rows` has the weights of each input, and then the biases.
#[inline(always)]
pub(crate) fn dense_layer<S: Simd, const IN: usize, const OUT: usize>(
    simd: S,
    rows: &[[f32; OUT]],
    inputs: &[f32; IN],
) -> [f32; OUT] {
    const { assert!(OUT <= MAX_OUTPUTS) };
    let mut sums = [f32x16::splat(simd, 0.0); MAX_OUTPUTS / LANES];
    let mut outputs = rows[IN];
    let (vectors, rest) = outputs.as_chunks_mut::<LANES>();
    for (row, &input) in rows.iter().zip(inputs) {
        let (row, row_rest) = row.as_chunks::<LANES>();
        for (sum, weights) in sums.iter_mut().zip(row) {
            *sum = f32x16::load_array_ref(simd, weights).mul_add(f32x16::splat(simd, input), *sum);
        }
        rest.iter_mut().zip(row_rest).for_each(|(output, weight)| *output += input * weight);
    }
    for (output, sum) in vectors.iter_mut().zip(sums) {
        *output = (f32x16::load_array_ref(simd, output) + sum).into();
    }
    outputs
}
