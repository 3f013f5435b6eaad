//! A matrix product whose rows are whole vectors.

use fearless_simd::{f32x16, prelude::*};

use super::lanes::LANES;

/// Rows that are summed at once. Their sums fill half of AVX2's registers.
const AT_ONCE: usize = 4;

/// `outputs[o] += sum over i of factors[o][i] inputs[i]`, for a multiple of four outputs.
#[inline(always)]
pub(crate) fn add_product<S: Simd, const WIDTH: usize>(
    simd: S,
    factors: &[f32],
    inputs: &[[f32; WIDTH]],
    outputs: &mut [[f32; WIDTH]],
) {
    const { assert!(WIDTH.is_multiple_of(LANES)) };
    let count = inputs.len();
    for (outputs, factors) in
        outputs.as_chunks_mut::<AT_ONCE>().0.iter_mut().zip(factors.chunks(AT_ONCE * count))
    {
        let row = |output: usize| &factors[output * count..][..count];
        let factors = [row(0), row(1), row(2), row(3)];
        for vector in 0..WIDTH / LANES {
            let mut sums = [f32x16::splat(simd, 0.0); AT_ONCE];
            for (index, input) in inputs.iter().enumerate() {
                let input = f32x16::load_array_ref(simd, &input.as_chunks().0[vector]);
                for (sum, factors) in sums.iter_mut().zip(factors) {
                    *sum = input.mul_add(f32x16::splat(simd, factors[index]), *sum);
                }
            }
            for (output, sum) in outputs.iter_mut().zip(sums) {
                let output = &mut output.as_chunks_mut().0[vector];
                *output = (f32x16::load_array_ref(simd, output) + sum).into();
            }
        }
    }
}
