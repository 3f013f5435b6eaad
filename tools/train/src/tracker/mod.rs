//! Training the pitch tracker's network.

mod example;
mod loss;

use std::ops::Range;

use fretshift_dsp::training::{Network, OUTPUT_LAYER, WEIGHTS};

use crate::optimiser::AdamW;
use crate::parallel::in_halves;
use crate::rng::Rng;
use example::Example;
use loss::loss_and_gradients;

/// 20 hours of playing, whose examples need 3 GB.
const CLIPS: u64 = 60_000;
/// The seeds of the clips that are held out for validation.
const VALIDATION_SEEDS: Range<u64> = 0..1000;
const STEPS: u32 = 80_000;
const STEPS_A_LINE: u32 = 5000;
const BATCH_SIZE: u64 = 256;
const PEAK_LEARNING_RATE: f32 = 5e-3;
/// Weights start evenly within this of 0: about `sqrt(3 / 96)`, which keeps the variance through 96 inputs.
const INITIAL_WEIGHT: f32 = 0.17;
/// The output layer's weights start smaller, so that all candidates begin about equally likely.
const INITIAL_OUTPUT_WEIGHT: f32 = 0.03;

fn mean_loss(mut network: Network, examples: &[Example]) -> f32 {
    let mut gradients = vec![0.0; WEIGHTS];
    examples.iter().map(|example| loss_and_gradients(&mut network, example, &mut gradients)).sum::<f32>()
        / examples.len() as f32
}

/// Reports each step's mean loss.
fn descend(examples: &[Example], steps: u32, mut report: impl FnMut(u32, f32)) -> Vec<f32> {
    let mut rng = Rng::new(0);
    let size = |index: usize| {
        if OUTPUT_LAYER.range().contains(&index) { INITIAL_OUTPUT_WEIGHT } else { INITIAL_WEIGHT }
    };
    let weights = (0..WEIGHTS).map(|index| rng.signed() * size(index)).collect();
    let mut optimiser = AdamW::new(weights, steps, PEAK_LEARNING_RATE);
    for step in 1..=steps {
        let batch: Vec<&Example> = (0..BATCH_SIZE).map(|_| &examples[rng.below(examples.len())]).collect();
        let [(loss, gradients), (more_loss, more_gradients)] = in_halves(0..BATCH_SIZE, |half| {
            let (mut network, mut gradients) = (Network::new(optimiser.weights.clone()), vec![0.0; WEIGHTS]);
            let losses =
                half.map(|index| loss_and_gradients(&mut network, batch[index as usize], &mut gradients));
            (losses.sum::<f32>(), gradients)
        });
        report(step, (loss + more_loss) / BATCH_SIZE as f32);
        optimiser.step([gradients, more_gradients]);
    }
    optimiser.weights
}

/// Trains the weights from scratch, and says how it goes.
pub fn train() -> Vec<f32> {
    println!("Synthesising {CLIPS} clips");
    let examples: Vec<Example> =
        in_halves(VALIDATION_SEEDS.end..VALIDATION_SEEDS.end + CLIPS, Example::of_clips)
            .into_iter()
            .flatten()
            .collect();
    let mut loss = 0.0;
    let weights = descend(&examples, STEPS, |step, step_loss| {
        loss += step_loss / STEPS_A_LINE as f32;
        if step % STEPS_A_LINE == 0 {
            println!("Step {step} of {STEPS}: loss {:.3}", std::mem::take(&mut loss));
        }
    });
    let validation = Example::of_clips(VALIDATION_SEEDS);
    let [old, new] =
        [Network::trained(), Network::new(weights.clone())].map(|network| mean_loss(network, &validation));
    println!(
        "On clips that it has not heard: loss {new:.3}, against {old:.3} for the weights that it replaces"
    );
    weights
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_trained_weights_suit_the_features_as_they_are_now() {
        let loss = mean_loss(Network::trained(), &Example::of_clips(0..100));
        assert!(loss < 0.4, "the loss is {loss}; after a change to the features, run `cargo xtask train`");
    }

    #[test]
    fn a_short_training_learns_most_of_what_there_is_to_learn() {
        let (examples, validation) = (Example::of_clips(100..200), Example::of_clips(0..30));
        let [untrained, trained] = [vec![0.0; WEIGHTS], descend(&examples, 100, |_, _| {})]
            .map(|weights| mean_loss(Network::new(weights), &validation));
        assert!(trained < 0.4 * untrained, "{trained} against {untrained}");
    }
}
