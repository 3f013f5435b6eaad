//! Training the note finder. Songs are synthesised as they are needed.

mod example;
mod loss;

use std::sync::Mutex;

use fretshift_dsp::chord_training::{LAYERS, NOTES, Row, STATE, WEIGHTS, trained_weights};

use crate::optimiser::AdamW;
use crate::parallel::in_halves;
use crate::rng::Rng;
use example::{Frame, Song};
use loss::{Backpropagation, Score};

/// Each takes four runs of frames, so this is 11 hours of playing.
const STEPS: u32 = 20_000;
const STEPS_A_LINE: u32 = 1000;
const PEAK_LEARNING_RATE: f32 = 4e-3;
/// Gradients reach back through this many frames, half a second. The state itself carries on.
const RUN: usize = 64;
const RUNS_A_THREAD: usize = 2;
/// A thread takes turns among this many songs, so that steps in a row hear different guitars.
const SONGS: usize = 16;
/// A song costs as much to make as to learn from, so it is heard at each of these transpositions.
const KEYS: [f32; 4] = [0.0, -2.0, 2.0, -1.0];
/// Songs with a seed under this are held out for validation.
const VALIDATION_SEEDS: u64 = 60;

fn initial_weights() -> Vec<f32> {
    let mut rng = Rng::new(0);
    // As in He and others, 2015, this keeps the variance from layer to layer.
    let sizes = LAYERS
        .iter()
        .flat_map(|layer| layer.weights.clone().map(|_| (3.0 / layer.inputs.len() as f32).sqrt()));
    sizes.map(|size| size * rng.signed()).collect()
}

/// One hearing of a song.
struct Hearing {
    frames: Vec<Frame>,
    state: Vec<Row>,
}

impl Hearing {
    fn new(song: &mut Song, semitones: f32) -> Self {
        Self { frames: song.frames(semitones), state: vec![[0.0; NOTES]; STATE.len()] }
    }

    fn is_over(&self) -> bool {
        self.frames.len() < RUN
    }

    fn hear_a_run(&mut self, work: &mut Backpropagation, weights: &[f32], gradients: &mut [f32]) -> Score {
        let score = work.run(weights, &self.frames[..RUN], &mut self.state, gradients);
        self.frames.drain(..RUN);
        score
    }
}

/// One thread's share of the training.
struct Listener {
    /// Each song, how many hearings it has had, and the last of them.
    songs: Vec<(Song, usize, Hearing)>,
    turn: usize,
    /// The last song's. The two threads take every other one.
    seed: u64,
    work: Backpropagation,
}

impl Listener {
    fn new(thread: u64) -> Self {
        let seed = |song: usize| VALIDATION_SEEDS + thread + 2 * song as u64;
        // They start at different points, so that they do not all end together.
        let begin = |index: usize| {
            let mut song = Song::new(seed(index));
            let mut hearing = Hearing::new(&mut song, 0.0);
            hearing.frames.truncate(RUN * (1 + index % 8));
            (song, 1 + index % KEYS.len(), hearing)
        };
        Self {
            songs: (0..SONGS).map(begin).collect(),
            turn: 0,
            seed: seed(SONGS),
            work: Backpropagation::new(RUN),
        }
    }

    fn step(&mut self, weights: &[f32]) -> (Score, Vec<f32>) {
        let (mut score, mut gradients) = (Score::default(), vec![0.0; WEIGHTS]);
        for _ in 0..RUNS_A_THREAD {
            let (song, hearings, hearing) = &mut self.songs[self.turn % SONGS];
            if hearing.is_over() {
                if *hearings == KEYS.len() {
                    self.seed += 2;
                    (*song, *hearings) = (Song::new(self.seed), 0);
                }
                *hearing = Hearing::new(song, KEYS[*hearings]);
                *hearings += 1;
            }
            score.add(hearing.hear_a_run(&mut self.work, weights, &mut gradients));
            self.turn += 1;
        }
        (score, gradients)
    }
}

fn validate(weights: &[f32], songs: u64) -> Score {
    let (mut score, mut work) = (Score::default(), Backpropagation::new(RUN));
    for mut hearing in (0..songs).map(|seed| Hearing::new(&mut Song::new(seed), 0.0)) {
        while !hearing.is_over() {
            score.add(hearing.hear_a_run(&mut work, weights, &mut vec![0.0; WEIGHTS]));
        }
    }
    score
}

/// Trains the weights from scratch, and says how it goes.
pub fn train() -> Vec<f32> {
    let listeners = [0, 1].map(|thread| Mutex::new(Listener::new(thread)));
    let (mut optimiser, mut score) =
        (AdamW::new(initial_weights(), STEPS, PEAK_LEARNING_RATE), Score::default());
    for step in 1..=STEPS {
        let halves = in_halves(0..2, |thread| {
            listeners[thread.start as usize].lock().expect("the work does not panic").step(&optimiser.weights)
        });
        halves.iter().for_each(|(half, _)| score.add(*half));
        optimiser.step(halves.map(|(_, gradients)| gradients));
        if step % STEPS_A_LINE == 0 {
            let frames = (STEPS_A_LINE as usize * 2 * RUNS_A_THREAD * RUN) as f32;
            println!(
                "Step {step} of {STEPS}: loss {:.3}, F-measure {:.3}",
                score.loss / frames,
                score.f_measure()
            );
            score = Score::default();
        }
    }
    let [old, new] = [&trained_weights(), &optimiser.weights]
        .map(|weights| validate(weights, VALIDATION_SEEDS).f_measure());
    println!(
        "On songs that it has not heard: F-measure {new:.3}, against {old:.3} for the weights that it replaces"
    );
    optimiser.weights
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_trained_weights_suit_the_features_as_they_are_now() {
        let f_measure = validate(&trained_weights(), 10).f_measure();
        assert!(
            f_measure > 0.75,
            "{f_measure}; after a change to the features, run `cargo xtask train chords`"
        );
    }
}
