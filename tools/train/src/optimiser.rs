//! Stochastic gradient descent by AdamW: Adam (Kingma and Ba, 2015) with decoupled weight decay
//! (Loshchilov and Hutter, 2019).

use std::f32::consts::PI;

use fretshift_dsp::training::{Network, OUTPUT_LAYER, WEIGHTS};

use crate::example::Example;
use crate::loss::loss_and_gradients;
use crate::parallel::in_halves;
use crate::rng::Rng;

const BATCH_SIZE: u64 = 256;
/// The learning rate rises to this over the first tenth of the steps, and falls on a cosine to 0.
const PEAK_LEARNING_RATE: f32 = 5e-3;
/// Each step removes this share of a weight, times the learning rate. More fits the synthesised sounds less
/// closely, and leans less on their quirks.
const WEIGHT_DECAY: f32 = 0.02;
/// Adam's betas: how much of the mean gradient and of the mean squared gradient outlasts a step.
const BETAS: (f32, f32) = (0.9, 0.995);
/// Keeps the step finite for a weight with no gradient.
const EPSILON: f32 = 1e-6;
/// Weights start evenly within this of 0: about `sqrt(3 / 96)`, which keeps the variance through 96 inputs.
const INITIAL_WEIGHT: f32 = 0.17;
/// The output layer's weights start smaller, so that all candidates begin about equally likely.
const INITIAL_OUTPUT_WEIGHT: f32 = 0.03;

/// Trains the weights from scratch. Reports each step's mean loss.
pub fn train(examples: &[Example], steps: u32, mut report: impl FnMut(u32, f32)) -> Vec<f32> {
    let mut rng = Rng::new(0);
    let mut weights: Vec<f32> = (0..WEIGHTS)
        .map(|index| {
            rng.signed()
                * if OUTPUT_LAYER.range().contains(&index) { INITIAL_OUTPUT_WEIGHT } else { INITIAL_WEIGHT }
        })
        .collect();
    let mut moments = vec![(0.0, 0.0); WEIGHTS];
    for step in 1..=steps {
        let batch: Vec<&Example> = (0..BATCH_SIZE).map(|_| &examples[rng.below(examples.len())]).collect();
        let [(loss, gradients), (more_loss, more_gradients)] = in_halves(0..BATCH_SIZE, |half| {
            let (mut network, mut gradients) = (Network::new(weights.clone()), vec![0.0; WEIGHTS]);
            (
                half.map(|index| loss_and_gradients(&mut network, batch[index as usize], &mut gradients))
                    .sum::<f32>(),
                gradients,
            )
        });
        report(step, (loss + more_loss) / BATCH_SIZE as f32);
        let done = step as f32 / steps as f32;
        let rate = PEAK_LEARNING_RATE * (10.0 * done).min(0.5 + 0.5 * (PI * done).cos());
        let bias_correction = (1.0 - BETAS.0.powf(step as f32), 1.0 - BETAS.1.powf(step as f32));
        for ((weight, (mean, square)), (gradient, more)) in
            weights.iter_mut().zip(&mut moments).zip(gradients.iter().zip(more_gradients))
        {
            // The offset keeps the moments of an idle weight out of the denormals.
            let gradient = gradient + more + 1e-12;
            *mean += (1.0 - BETAS.0) * (gradient - *mean);
            *square += (1.0 - BETAS.1) * (gradient * gradient - *square);
            *weight -= rate
                * (*mean / bias_correction.0 / ((*square / bias_correction.1).sqrt() + EPSILON)
                    + WEIGHT_DECAY * *weight);
        }
    }
    weights
}
