//! Rows of complex numbers, worked on as they lie: real and imaginary parts in turn.

use bytemuck::{cast_slice, cast_slice_mut};
use fearless_simd::{f32x4, prelude::*, u8x16};
use rustfft::num_complex::Complex32;

/// Rebuilds each number from its own parts. `parts` says which becomes the real part and which the imaginary one,
/// with 0 for the real and 1 for the imaginary.
#[inline(always)]
fn pick<S: Simd>(simd: S, numbers: S::f32s, parts: [u8; 2]) -> S::f32s {
    let byte = |n: usize| (n / 8 * 8 + n % 4) as u8 + 4 * parts[n / 4 % 2];
    numbers.swizzle_dyn_within_blocks(S::u8s::block_splat(u8x16::from_fn(simd, byte)))
}

#[inline(always)]
fn splat<S: Simd>(simd: S, [re, im]: [f32; 2]) -> S::f32s {
    S::f32s::block_splat(f32x4::load_array(simd, [re, im, re, im]))
}

/// `a b`, or with `CONJUGATE`, `a conj(b)`.
#[inline(always)]
fn product<S: Simd, const CONJUGATE: bool>(simd: S, a: S::f32s, b: S::f32s) -> S::f32s {
    let signs = splat(simd, if CONJUGATE { [1.0, -1.0] } else { [-1.0, 1.0] });
    a.mul_add(pick(simd, b, [0, 0]), pick(simd, a, [1, 0]) * (pick(simd, b, [1, 1]) * signs))
}

#[inline(always)]
fn reversed<S: Simd>(numbers: S::f32s) -> S::f32s {
    numbers.bitcast::<S::f64s>().reverse().bitcast()
}

/// Fills `products` with `gain a b`, or with `CONJUGATE`, `gain a conj(b)`.
#[inline(always)]
pub(crate) fn multiply<S: Simd, const CONJUGATE: bool>(
    simd: S,
    [a, b]: [&[Complex32]; 2],
    gain: f32,
    products: &mut [Complex32],
) {
    let (width, count) = (S::f32s::LEN, products.len());
    let pairs = cast_slice(&a[..count]).chunks_exact(width).zip(cast_slice(&b[..count]).chunks_exact(width));
    for (slot, (a, b)) in cast_slice_mut(products).chunks_exact_mut(width).zip(pairs) {
        (product::<S, CONJUGATE>(simd, S::f32s::from_slice(simd, a), S::f32s::from_slice(simd, b)) * gain)
            .store_slice(slot);
    }
    for n in count - count % (width / 2)..count {
        products[n] = a[n] * if CONJUGATE { b[n].conj() } else { b[n] } * gain;
    }
}

/// Blends each bin with the conjugate of its mirror image, which turns the FFT of a real frame's
/// samples, taken in pairs, into the frame's own. `twiddles` has the blend for the lower half.
#[inline(always)]
pub(crate) fn untangle<S: Simd>(
    simd: S,
    bins: &[Complex32],
    twiddles: &[Complex32],
    gain: f32,
    output: &mut [Complex32],
) {
    let (width, count, conjugate) = (S::f32s::LEN, bins.len(), splat(simd, [1.0, -1.0]));
    let (lower, upper) = cast_slice_mut(&mut output[..count]).split_at_mut(count / 2 * 2);
    let inputs = cast_slice(bins).chunks_exact(width).zip(cast_slice(bins).rchunks_exact(width));
    let outputs = lower.chunks_exact_mut(width).zip(upper.rchunks_exact_mut(width));
    for (((bin, mirror), twiddle), (lower, upper)) in
        inputs.zip(cast_slice(twiddles).chunks_exact(width)).zip(outputs)
    {
        let bin = S::f32s::from_slice(simd, bin) * gain;
        let mirror = reversed::<S>(S::f32s::from_slice(simd, mirror)) * (conjugate * gain);
        let blend = product::<S, false>(simd, bin - mirror, S::f32s::from_slice(simd, twiddle));
        (mirror + blend).store_slice(lower);
        reversed::<S>((bin - blend) * conjugate).store_slice(upper);
    }
    for n in count / 2 - count / 2 % (width / 2)..count.div_ceil(2) {
        let (bin, mirror) = (bins[n] * gain, bins[count - 1 - n].conj() * gain);
        let blend = (bin - mirror) * twiddles[n];
        (output[count - 1 - n], output[n]) = ((bin - blend).conj(), mirror + blend);
    }
}
