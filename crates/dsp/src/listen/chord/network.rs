//! A small recurrent network that says of each semitone whether it is being played. `cargo xtask train chords`
//! trains its weights.
//!
//! All semitones share the weights. Each sees those that could lend it harmonics or share a chord with it,
//! and the maximum over all, as its context. The memory is the minimal gated recurrent unit of L. Feng and
//! others, "Were RNNs all we needed?", 2024.
//!
//! ```text
//! local         = relu(LAYERS[0](features))
//! (gate, news)  = LAYERS[1](local, context(local))
//! state        += sigmoid(gate) (news - state)
//! hidden        = relu(LAYERS[2](state, part of local, context(state)))
//! output        = LAYERS[3](hidden)
//! ```

use std::ops::Range;

use super::features::{FEATURES, NOTES, Row};
use crate::math::simd::{self, Kernels};

/// Semitones from a note to those in its context.
pub const NEIGHBOURS: [isize; 18] = [-31, -28, -24, -19, -12, -7, -5, -4, -3, -1, 1, 3, 4, 5, 7, 12, 19, 24];
/// A context has the first so many rows at each neighbour, the maximum of the next so many, and a row of ones.
pub const SHIFTED: usize = 3;
/// See [`SHIFTED`].
pub const POOLED: usize = 9;

const fn after(rows: Range<usize>, count: usize) -> Range<usize> {
    rows.end..rows.end + count
}

const CONTEXT: usize = NEIGHBOURS.len() * SHIFTED + POOLED + 1;

/// A frame's rows begin with its features. These follow.
pub const LOCAL: Range<usize> = after(0..FEATURES, 48);
/// The context of [`LOCAL`].
pub const LOCAL_CONTEXT: Range<usize> = after(LOCAL, CONTEXT);
/// How far the state is to move.
pub const GATES: Range<usize> = after(LOCAL_CONTEXT, 32);
/// Where it is to move to.
pub const NEWS: Range<usize> = after(GATES, 32);
/// The memory.
pub const STATE: Range<usize> = after(NEWS, 32);
/// A copy of the last of [`LOCAL`].
pub const SKIPPED: Range<usize> = after(STATE, 16);
/// The context of [`STATE`].
pub const STATE_CONTEXT: Range<usize> = after(SKIPPED, CONTEXT);
/// The last hidden layer.
pub const HIDDEN: Range<usize> = after(STATE_CONTEXT, 32);
/// The log odds that the note sounds.
pub const LOGIT: usize = HIDDEN.end;
/// Semitones from the pitch that the features describe to the note's own.
pub const OFFSET: usize = LOGIT + 1;
/// Its amplitude over the loudest note's, as a natural logarithm.
pub const LOG_LEVEL: usize = LOGIT + 2;
/// The log odds that it has just been picked. Learning this teaches the memory where notes begin.
pub const PICKED: usize = LOGIT + 3;
/// How many rows a frame has.
pub const ROWS: usize = LOGIT + 4;

/// A fully connected layer between rows.
pub struct Layer {
    /// The rows that it reads.
    pub inputs: Range<usize>,
    /// Those that it writes, which follow them.
    pub outputs: Range<usize>,
    /// Its indices among the weights: for each output, a factor for each input.
    pub weights: Range<usize>,
}

const fn layer(inputs: Range<usize>, outputs_end: usize, start: usize) -> Layer {
    let (outputs, count) =
        (inputs.end..outputs_end, (inputs.end - inputs.start) * (outputs_end - inputs.end));
    Layer { inputs, outputs, weights: start..start + count }
}

/// In the order in which they run.
pub const LAYERS: [Layer; 4] = {
    let first = layer(0..FEATURES, LOCAL.end, 0);
    let second = layer(LOCAL.start..LOCAL_CONTEXT.end, NEWS.end, first.weights.end);
    let third = layer(STATE.start..STATE_CONTEXT.end, HIDDEN.end, second.weights.end);
    let last = layer(HIDDEN, ROWS, third.weights.end);
    [first, second, third, last]
};
/// How many weights there are.
pub const WEIGHTS: usize = LAYERS[3].weights.end;
/// The trained weights, as little-endian floats.
const TRAINED: &[u8; 4 * WEIGHTS] = include_bytes!("network.weights");

/// The weights that the training left.
#[must_use]
pub fn trained_weights() -> Vec<f32> {
    TRAINED.as_chunks().0.iter().map(|bytes| f32::from_le_bytes(*bytes)).collect()
}

/// A sigmoid that needs no exponential.
#[inline(always)]
#[must_use]
pub fn gate(value: f32) -> f32 {
    0.5 + 0.5 * value / (1.0 + value * value).sqrt()
}

/// The notes that have a neighbour so many semitones away, and those neighbours.
#[inline(always)]
#[must_use]
pub fn overlap(semitones: isize) -> [Range<usize>; 2] {
    let (up, down) = (semitones.max(0) as usize, (-semitones).max(0) as usize);
    [down..NOTES - up, up..NOTES - down]
}

/// `outputs[o] += sum over i of factors[o][i] inputs[i]`, for a multiple of four outputs.
pub fn add_product<const WIDTH: usize>(
    factors: &[f32],
    inputs: &[[f32; WIDTH]],
    outputs: &mut [[f32; WIDTH]],
) {
    simd::kernels().add_product(factors, inputs, outputs);
}

/// Fills a frame's [`ROWS`] rows from its features, and from the last frame's state, which is still in [`STATE`].
pub fn forward(weights: &[f32], rows: &mut [Row]) {
    run(simd::kernels(), weights, rows);
}

pub(super) fn run(kernels: Kernels, weights: &[f32], rows: &mut [Row]) {
    let apply = |layer: &Layer, rows: &mut [Row]| {
        let (inputs, outputs) = rows[layer.inputs.start..layer.outputs.end].split_at_mut(layer.inputs.len());
        outputs.fill([0.0; NOTES]);
        kernels.add_product(&weights[layer.weights.clone()], inputs, outputs);
    };
    kernels.vectorise(
        #[inline(always)]
        || {
            apply(&LAYERS[0], rows);
            rectify(&mut rows[LOCAL]);
            write_context(rows, LOCAL.start, LOCAL_CONTEXT);
            apply(&LAYERS[1], rows);
            let (gates, rest) =
                rows[GATES.start..STATE.end].as_flattened_mut().split_at_mut(GATES.len() * NOTES);
            let (news, state) = rest.split_at_mut(NEWS.len() * NOTES);
            for ((state, news), &value) in state.iter_mut().zip(&*news).zip(&*gates) {
                *state += gate(value) * (news - *state);
            }
            rows.copy_within(LOCAL.end - SKIPPED.len()..LOCAL.end, SKIPPED.start);
            write_context(rows, STATE.start, STATE_CONTEXT);
            apply(&LAYERS[2], rows);
            rectify(&mut rows[HIDDEN]);
            apply(&LAYERS[3], rows);
        },
    );
}

#[inline(always)]
fn rectify(rows: &mut [Row]) {
    rows.as_flattened_mut().iter_mut().for_each(|value| *value = value.max(0.0));
}

#[inline(always)]
fn write_context(rows: &mut [Row], source: usize, context: Range<usize>) {
    let (before, context) = rows[..context.end].split_at_mut(context.start);
    let (shifted, rest) = context.split_at_mut(NEIGHBOURS.len() * SHIFTED);
    for (rows, semitones) in shifted.chunks_exact_mut(SHIFTED).zip(NEIGHBOURS) {
        let [notes, neighbours] = overlap(semitones);
        for (row, source) in rows.iter_mut().zip(&before[source..]) {
            *row = [0.0; NOTES];
            row[notes.clone()].copy_from_slice(&source[neighbours.clone()]);
        }
    }
    for (row, source) in rest[..POOLED].iter_mut().zip(&before[source + SHIFTED..]) {
        *row = [simd::peak(source.iter().map(|value| value.max(0.0))); NOTES];
    }
    rest[POOLED] = [1.0; NOTES];
}
