//! The loss over a run of frames, and its gradient by back-propagation through time.
//!
//! It is each semitone's cross-entropy, and for a sounding one, Huber losses on its pitch and its level
//! and the cross-entropy of its having just been picked.

use fretshift_dsp::chord_training::*;

use super::example::{Frame, Target};

/// Beside the note's own cross-entropy: the cost of a semitone, of a neper, and of a missed pick.
const OFFSET_COST: f32 = 1.0;
const LEVEL_COST: f32 = 0.15;
const PICKED_COST: f32 = 0.2;
const OFFSET_KNEE_SEMITONES: f32 = 0.05;
const LEVEL_KNEE: f32 = 0.5;
/// As many as the widest layer has outputs.
const WIDEST: usize = 64;

#[derive(Clone, Copy, Default)]
pub struct Score {
    pub loss: f32,
    /// Notes that were found and right, and the sum of those found and those played.
    pub hits: f32,
    pub total: f32,
}

impl Score {
    pub fn add(&mut self, other: Self) {
        *self = Self {
            loss: self.loss + other.loss,
            hits: self.hits + other.hits,
            total: self.total + other.total,
        };
    }

    pub fn f_measure(self) -> f32 {
        2.0 * self.hits / self.total.max(1.0)
    }
}

/// Room for the work.
pub struct Backpropagation {
    /// Every frame's rows, after a frame that holds only the state before the first.
    frames: Vec<Vec<Row>>,
    gradients: Vec<Row>,
}

impl Backpropagation {
    pub fn new(frames: usize) -> Self {
        Self { frames: vec![vec![[0.0; NOTES]; ROWS]; frames + 1], gradients: vec![[0.0; NOTES]; ROWS] }
    }

    /// Runs on from `state`, which it leaves as the last frame has it. Adds to the weights' gradients.
    pub fn run(&mut self, weights: &[f32], frames: &[Frame], state: &mut [Row], sums: &mut [f32]) -> Score {
        self.frames[0][STATE].copy_from_slice(state);
        for (frame, rows) in frames.iter().zip(&mut self.frames[1..]) {
            rows[..FEATURES].copy_from_slice(&frame.features);
            rows[STATE].copy_from_slice(state);
            forward(weights, rows);
            state.copy_from_slice(&rows[STATE]);
        }

        let transposed =
            LAYERS.each_ref().map(|layer| transpose(&weights[layer.weights.clone()], layer.inputs.len()));
        let mut by_input = LAYERS.each_ref().map(|layer| vec![0.0; layer.inputs.len() * WIDEST]);
        let (mut score, mut carried) = (Score::default(), vec![[0.0; NOTES]; STATE.len()]);
        for (frame, pair) in frames.iter().zip(self.frames.windows(2)).rev() {
            let (before, rows, gradients) = (&pair[0], &pair[1], &mut self.gradients);
            gradients[FEATURES..].fill([0.0; NOTES]);
            gradients[STATE].copy_from_slice(&carried);
            score.add(judge(rows, &frame.targets, gradients));
            let mut through = |index: usize, gradients: &mut [Row]| {
                through_layer(&LAYERS[index], &transposed[index], rows, gradients, &mut by_input[index]);
            };
            through(3, gradients);
            through_relu(&rows[HIDDEN], &mut gradients[HIDDEN]);
            through(2, gradients);
            through_context(rows, gradients, STATE.start, STATE_CONTEXT.start);
            gradients.copy_within(SKIPPED, LOCAL.end - SKIPPED.len());
            through_memory(rows, before, gradients, &mut carried);
            through(1, gradients);
            through_context(rows, gradients, LOCAL.start, LOCAL_CONTEXT.start);
            through_relu(&rows[LOCAL], &mut gradients[LOCAL]);
            through(0, gradients);
        }
        for (layer, by_input) in LAYERS.iter().zip(by_input) {
            let by_output = transpose(&by_input[..layer.inputs.len() * width(layer)], width(layer));
            sums[layer.weights.clone()]
                .iter_mut()
                .zip(by_output)
                .for_each(|(sum, gradient)| *sum += gradient);
        }
        score
    }
}

fn transpose(matrix: &[f32], columns: usize) -> Vec<f32> {
    (0..columns).flat_map(|column| matrix.iter().skip(column).step_by(columns).copied()).collect()
}

/// A layer's outputs, rounded up to whole vectors.
fn width(layer: &Layer) -> usize {
    layer.outputs.len().next_multiple_of(16)
}

/// Writes the outputs' gradients.
fn judge(rows: &[Row], targets: &[Target; NOTES], gradients: &mut [Row]) -> Score {
    let cross_entropy = |logit: f32, is_so: bool| {
        // The limit keeps gradients out of the denormals.
        let probability = 1.0 / (1.0 + (-logit.clamp(-14.0, 14.0)).exp());
        (-(if is_so { probability } else { 1.0 - probability }).ln(), probability - f32::from(is_so))
    };
    let huber = |miss: f32, knee: f32| {
        let slope = (miss / knee).clamp(-1.0, 1.0);
        (slope * (miss - slope * knee / 2.0), slope)
    };
    let mut score = Score::default();
    for (note, target) in targets.iter().enumerate() {
        let mut add = |row: usize, cost: f32, (loss, gradient): (f32, f32)| {
            score.loss += cost * loss;
            gradients[row][note] = cost * gradient;
        };
        let is_found = f32::from(rows[LOGIT][note] > 0.0);
        match *target {
            Target::Faint => (),
            Target::Silent => {
                add(LOGIT, 1.0, cross_entropy(rows[LOGIT][note], false));
                score.total += is_found;
            }
            Target::Sounding { offset, log_level, is_picked } => {
                add(LOGIT, 1.0, cross_entropy(rows[LOGIT][note], true));
                add(OFFSET, OFFSET_COST, huber(rows[OFFSET][note] - offset, OFFSET_KNEE_SEMITONES));
                add(LOG_LEVEL, LEVEL_COST, huber(rows[LOG_LEVEL][note] - log_level, LEVEL_KNEE));
                add(PICKED, PICKED_COST, cross_entropy(rows[PICKED][note], is_picked));
                (score.hits, score.total) = (score.hits + is_found, score.total + is_found + 1.0);
            }
        }
    }
    score
}

/// Adds to the inputs' gradients, unless they are the features, and to the weights', input by input.
fn through_layer(
    layer: &Layer,
    transposed: &[f32],
    rows: &[Row],
    gradients: &mut [Row],
    by_input: &mut [f32],
) {
    fn add_weights<const WIDTH: usize>(inputs: &[Row], outputs: &[Row], by_input: &mut [f32]) {
        let mut by_note = [[0.0; WIDTH]; NOTES];
        for (output, row) in outputs.iter().enumerate() {
            by_note.iter_mut().zip(row).for_each(|(slots, &gradient)| slots[output] = gradient);
        }
        add_product(inputs.as_flattened(), &by_note, &mut by_input.as_chunks_mut().0[..inputs.len()]);
    }
    let (inputs, outputs) = gradients[layer.inputs.start..layer.outputs.end].split_at_mut(layer.inputs.len());
    if layer.inputs.start > 0 {
        add_product(transposed, outputs, inputs);
    }
    let add_weights = [add_weights::<16>, add_weights::<32>, add_weights::<48>, add_weights::<WIDEST>];
    add_weights[width(layer) / 16 - 1](&rows[layer.inputs.clone()], outputs, by_input);
}

fn through_relu(rows: &[Row], gradients: &mut [Row]) {
    for (gradient, &value) in gradients.as_flattened_mut().iter_mut().zip(rows.as_flattened()) {
        *gradient = if value > 0.0 { *gradient } else { 0.0 };
    }
}

/// Leaves in `carried` the gradient of the state before.
fn through_memory(rows: &[Row], before: &[Row], gradients: &mut [Row], carried: &mut [Row]) {
    for (unit, carried) in carried.iter_mut().enumerate() {
        let (values, news, old) =
            (&rows[GATES.start + unit], &rows[NEWS.start + unit], &before[STATE.start + unit]);
        let (state, mut of_gates, mut of_news) = (gradients[STATE.start + unit], [0.0; NOTES], [0.0; NOTES]);
        for note in 0..NOTES {
            let share = gate(values[note]);
            // The gate's slope is `(1 + x^2)^(-3/2) / 2`, and `4 share (1 - share)` is `1 / (1 + x^2)`.
            let flatness = 4.0 * share * (1.0 - share);
            of_gates[note] = state[note] * (news[note] - old[note]) * 0.5 * flatness * flatness.sqrt();
            of_news[note] = state[note] * share;
            carried[note] = state[note] - of_news[note];
        }
        (gradients[GATES.start + unit], gradients[NEWS.start + unit]) = (of_gates, of_news);
    }
}

fn through_context(rows: &[Row], gradients: &mut [Row], source: usize, context: usize) {
    let (before, context_gradients) = gradients.split_at_mut(context);
    let (shifted, pooled) = context_gradients.split_at(NEIGHBOURS.len() * SHIFTED);
    for (shifted, semitones) in shifted.chunks_exact(SHIFTED).zip(NEIGHBOURS) {
        let [notes, neighbours] = overlap(semitones);
        for (sums, gradients) in before[source..].iter_mut().zip(shifted) {
            let pairs = sums[neighbours.clone()].iter_mut().zip(&gradients[notes.clone()]);
            pairs.for_each(|(sum, gradient)| *sum += gradient);
        }
    }
    for (index, gradients) in pooled[..POOLED].iter().enumerate() {
        let (row, most) = (source + SHIFTED + index, rows[context + shifted.len() + index][0]);
        if let Some(note) = rows[row].iter().position(|&value| value == most && most > 0.0) {
            before[row][note] += gradients.iter().sum::<f32>();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::chords::{example, initial_weights};

    #[test]
    fn each_layers_gradient_is_the_slope_of_the_loss() {
        let (frames, weights) = (&example::Song::new(3).frames(0.0)[100..106], initial_weights());
        let run = |weights: &[f32]| {
            let (mut state, mut sums) = (vec![[0.0; NOTES]; STATE.len()], vec![0.0; WEIGHTS]);
            (Backpropagation::new(frames.len()).run(weights, frames, &mut state, &mut sums).loss, sums)
        };
        let gradients = run(&weights).1;
        for layer in &LAYERS {
            let length = gradients[layer.weights.clone()]
                .iter()
                .map(|gradient| gradient * gradient)
                .sum::<f32>()
                .sqrt();
            let loss_at = |step: f32| {
                let mut moved = weights.clone();
                layer.weights.clone().for_each(|index| moved[index] += step * gradients[index] / length);
                run(&moved).0
            };
            let slope = (loss_at(0.002) - loss_at(-0.002)) / 0.004;
            assert!((slope / length - 1.0).abs() < 0.02, "{slope} for {length}");
        }
    }
}
