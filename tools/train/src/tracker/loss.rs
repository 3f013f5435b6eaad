//! The loss on one example, and its gradient by back-propagation.
//!
//! The loss is the cross-entropy of the right candidates taken together, or of "no note" if none is right,
//! plus a Huber loss on each right candidate's offset.

use std::ops::Range;

use fretshift_dsp::training::{
    HIDDEN_1, HIDDEN_2, HIDDEN_LAYER, INPUT_LAYER, Layer, Network, OUTPUT_LAYER, POOLED_LAYER,
};

use super::example::Example;

/// A candidate is right if it is this many semitones above the note that was meant. The range reaches
/// further up, since a picked string starts sharp.
const RIGHT_SEMITONES: Range<f32> = -0.8..1.5;
/// What a semitone of error in the offset costs, beside the choice's error in nats.
const OFFSET_COST: f32 = 0.9;
/// Below this many semitones, that cost is a parabola.
const HUBER_KNEE_SEMITONES: f32 = 0.1;
/// About the rounding error of a sum near 1. It keeps the logarithm finite.
const LEAST_PROBABILITY: f32 = 1e-7;

/// Returns the example's loss, and adds its gradient to `gradients`.
pub fn loss_and_gradients(network: &mut Network, example: &Example, gradients: &mut [f32]) -> f32 {
    let candidates = example.candidates();
    let predictions = network.classify(&candidates).to_vec();
    let sharpness = |index: usize| {
        example.note.map(|note| candidates[index].note - note).filter(|by| RIGHT_SEMITONES.contains(by))
    };
    let probability_of = |is_counted: &dyn Fn(usize) -> bool| -> f32 {
        (0..predictions.len())
            .filter(|&index| is_counted(index))
            .map(|index| predictions[index].probability)
            .sum()
    };
    let right_probability = match probability_of(&|index| sharpness(index).is_some()) {
        0.0 => (1.0 - probability_of(&|_| true)).max(LEAST_PROBABILITY),
        probability => probability,
    };
    let mut loss = -right_probability.ln();

    let (mut context_gradients, mut hidden_1_gradients) = ([0.0; HIDDEN_2], Vec::new());
    for (index, prediction) in predictions.iter().enumerate() {
        let mut output_gradients = [prediction.probability, 0.0];
        if let Some(error) = sharpness(index).map(|by| by + prediction.offset_semitones) {
            let gradient = (error / HUBER_KNEE_SEMITONES).clamp(-1.0, 1.0);
            loss += OFFSET_COST * gradient * (error - 0.5 * HUBER_KNEE_SEMITONES * gradient);
            output_gradients =
                [prediction.probability * (1.0 - 1.0 / right_probability), OFFSET_COST * gradient];
        }
        let hidden_2_gradients =
            backpropagate(OUTPUT_LAYER, &network.weights, &prediction.hidden_2, &output_gradients, gradients);
        context_gradients.iter_mut().zip(hidden_2_gradients).for_each(|(sum, gradient)| *sum += gradient);
        hidden_1_gradients.push(backpropagate(
            HIDDEN_LAYER,
            &network.weights,
            &prediction.hidden_1,
            &hidden_2_gradients,
            gradients,
        ));
    }
    // Max pooling passes each gradient to the candidate that had the maximum.
    let argmax: [usize; HIDDEN_1] = std::array::from_fn(|index| {
        (0..predictions.len())
            .max_by(|&a, &b| predictions[a].hidden_1[index].total_cmp(&predictions[b].hidden_1[index]))
            .unwrap_or(0)
    });
    let pooled = std::array::from_fn(|index| predictions[argmax[index]].hidden_1[index]);
    for (index, gradient) in
        backpropagate(POOLED_LAYER, &network.weights, &pooled, &context_gradients, gradients)
            .into_iter()
            .enumerate()
    {
        hidden_1_gradients[argmax[index]][index] += gradient;
    }
    for (candidate, hidden_1_gradients) in candidates.iter().zip(&hidden_1_gradients) {
        add_gradients(INPUT_LAYER, &candidate.features, hidden_1_gradients, gradients);
    }
    loss
}

/// Adds the gradients of a layer's weights, given those of its outputs.
fn add_gradients<const IN: usize, const OUT: usize>(
    layer: Layer<IN, OUT>,
    inputs: &[f32; IN],
    outputs: &[f32; OUT],
    gradients: &mut [f32],
) {
    let rows = gradients[layer.range()].as_chunks_mut::<OUT>().0;
    for (row, input) in rows.iter_mut().zip(inputs.iter().chain([&1.0])).filter(|(_, input)| **input != 0.0) {
        row.iter_mut().zip(outputs).for_each(|(gradient, output)| *gradient += input * output);
    }
}

/// The same, and returns the gradients of its inputs from before they were rectified.
fn backpropagate<const IN: usize, const OUT: usize>(
    layer: Layer<IN, OUT>,
    weights: &[f32],
    inputs: &[f32; IN],
    outputs: &[f32; OUT],
    gradients: &mut [f32],
) -> [f32; IN] {
    add_gradients(layer, inputs, outputs, gradients);
    let rows = weights[layer.range()].as_chunks::<OUT>().0;
    std::array::from_fn(|index| {
        if inputs[index] > 0.0 {
            rows[index].iter().zip(outputs).map(|(weight, output)| weight * output).sum()
        } else {
            0.0
        }
    })
}

#[cfg(test)]
mod tests {
    use fretshift_dsp::training::WEIGHTS;

    use super::*;
    use crate::rng::Rng;

    #[test]
    fn the_gradients_predict_what_a_small_change_to_each_layer_does_to_the_loss() {
        let (examples, mut rng) = (Example::of_clips(0..3), Rng::new(1));
        let weights: Vec<f32> = (0..WEIGHTS).map(|_| 0.15 * rng.signed()).collect();
        let loss = |weights: Vec<f32>, gradients: &mut [f32]| {
            let mut network = Network::new(weights);
            examples
                .iter()
                .map(|example| f64::from(loss_and_gradients(&mut network, example, gradients)))
                .sum::<f64>()
        };
        let mut gradients = vec![0.0; WEIGHTS];
        loss(weights.clone(), &mut gradients);
        for layer in [INPUT_LAYER.range(), HIDDEN_LAYER.range(), POOLED_LAYER.range(), OUTPUT_LAYER.range()] {
            let [up, down] = [1e-4_f32, -1e-4].map(|step| {
                let mut moved = weights.clone();
                layer.clone().for_each(|index| moved[index] += step * gradients[index].signum());
                loss(moved, &mut vec![0.0; WEIGHTS])
            });
            let predicted: f64 =
                gradients[layer].iter().map(|gradient| 2e-4 * f64::from(gradient.abs())).sum();
            assert!(((up - down) / predicted - 1.0).abs() < 0.02, "{} for {predicted}", up - down);
        }
    }
}
