//! Trains the pitch tracker's network. It learns from synthesised playing alone.

mod example;
mod loss;
mod optimiser;
mod parallel;
mod rng;
mod sound;

use std::io::Write;
use std::ops::Range;
use std::path::PathBuf;

use anyhow::{Context, Result};
use example::Example;
use fretshift_dsp::training::{Network, WEIGHTS};
use fretshift_save::{Existing, Unfinished};
use parallel::in_halves;

/// 20 hours of playing, whose examples need 3 GB.
const CLIPS: u64 = 60_000;
/// The seeds of the clips that are held out for validation.
const VALIDATION_SEEDS: Range<u64> = 0..1000;
const STEPS: u32 = 80_000;
const STEPS_A_LINE: u32 = 5000;

fn mean_loss(mut network: Network, examples: &[Example]) -> f32 {
    let mut gradients = vec![0.0; WEIGHTS];
    examples
        .iter()
        .map(|example| loss::loss_and_gradients(&mut network, example, &mut gradients))
        .sum::<f32>()
        / examples.len() as f32
}

fn main() -> Result<()> {
    let path = PathBuf::from(std::env::args_os().nth(1).context("usage: fretshift-tutor WEIGHTS")?);
    let unwritten = || format!("cannot write {}", path.display());
    let unfinished = Unfinished::beside(&path).with_context(unwritten)?;

    println!("Synthesising {CLIPS} clips");
    let examples: Vec<Example> =
        in_halves(VALIDATION_SEEDS.end..VALIDATION_SEEDS.end + CLIPS, Example::of_clips)
            .into_iter()
            .flatten()
            .collect();
    let mut loss = 0.0;
    let weights = optimiser::train(&examples, STEPS, |step, step_loss| {
        loss += step_loss / STEPS_A_LINE as f32;
        if step % STEPS_A_LINE == 0 {
            println!("Step {step} of {STEPS}: loss {:.3}", std::mem::take(&mut loss));
        }
    });
    let bytes: Vec<u8> = weights.iter().flat_map(|weight| weight.to_le_bytes()).collect();
    let validation = Example::of_clips(VALIDATION_SEEDS);
    let [old, new] =
        [Network::trained(), Network::new(weights)].map(|network| mean_loss(network, &validation));
    println!(
        "On clips that it has not heard: loss {new:.3}, against {old:.3} for the weights that it replaces"
    );
    unfinished.file().write_all(&bytes).with_context(unwritten)?;
    unfinished.finish(Existing::Replace).with_context(unwritten)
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
        let [untrained, trained] = [vec![0.0; WEIGHTS], optimiser::train(&examples, 100, |_, _| {})]
            .map(|weights| mean_loss(Network::new(weights), &validation));
        assert!(trained < 0.4 * untrained, "{trained} against {untrained}");
    }
}
