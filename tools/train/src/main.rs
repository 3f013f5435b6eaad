//! Fits the weights of the pitch tracker's judge. It learns from synthesised playing alone.

mod course;
mod dice;
mod lesson;
mod marking;
mod sound;

use std::io::Write;
use std::ops::Range;
use std::path::PathBuf;

use anyhow::{Context, Result};
use fretshift_dsp::tutoring::{Judge, WEIGHTS};
use fretshift_save::{Existing, Unfinished};
use lesson::Lesson;

/// 20 hours of playing, whose lessons take 3 GB.
const TAKES: u64 = 60_000;
/// The seeds of the takes that are kept back.
const EXAM: Range<u64> = 0..1000;
const STEPS: u32 = 80_000;
const STEPS_A_LINE: u32 = 5000;

/// Does each half of the work on a thread. There are always two, so that sums do not depend on the cores.
fn in_halves<T: Send>(all: Range<u64>, work: impl Fn(Range<u64>) -> T + Sync) -> [T; 2] {
    let middle = all.start.midpoint(all.end);
    std::thread::scope(|scope| {
        let first = scope.spawn(|| work(all.start..middle));
        let second = work(middle..all.end);
        [first.join().expect("the work does not panic"), second]
    })
}

fn mean_loss(mut judge: Judge, lessons: &[Lesson]) -> f32 {
    let mut slopes = vec![0.0; WEIGHTS];
    lessons.iter().map(|lesson| marking::mark(&mut judge, lesson, &mut slopes)).sum::<f32>()
        / lessons.len() as f32
}

fn main() -> Result<()> {
    let path = PathBuf::from(std::env::args_os().nth(1).context("usage: fretshift-tutor WEIGHTS")?);
    let unwritten = || format!("cannot write {}", path.display());
    let unfinished = Unfinished::beside(&path).with_context(unwritten)?;

    println!("Playing {TAKES} takes");
    let lessons: Vec<Lesson> =
        in_halves(EXAM.end..EXAM.end + TAKES, Lesson::of_takes).into_iter().flatten().collect();
    let mut loss = 0.0;
    let weights = course::teach(&lessons, STEPS, |step, step_loss| {
        loss += step_loss / STEPS_A_LINE as f32;
        if step % STEPS_A_LINE == 0 {
            println!("Step {step} of {STEPS}: loss {:.3}", std::mem::take(&mut loss));
        }
    });
    let bytes: Vec<u8> = weights.iter().flat_map(|weight| weight.to_le_bytes()).collect();
    let exam = Lesson::of_takes(EXAM);
    let [old, new] = [Judge::fitted(), Judge::new(weights)].map(|judge| mean_loss(judge, &exam));
    println!(
        "On takes that it has not heard: loss {new:.3}, against {old:.3} for the weights that it replaces"
    );
    unfinished.file().write_all(&bytes).with_context(unwritten)?;
    unfinished.finish(Existing::Replace).with_context(unwritten)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_fitted_weights_suit_the_clues_as_they_are_now() {
        let loss = mean_loss(Judge::fitted(), &Lesson::of_takes(0..100));
        assert!(loss < 0.4, "the loss is {loss}; after a change to the clues, run `cargo xtask tutor`");
    }

    #[test]
    fn a_short_course_teaches_most_of_what_there_is_to_learn() {
        let (lessons, exam) = (Lesson::of_takes(100..200), Lesson::of_takes(0..30));
        let [untaught, taught] = [vec![0.0; WEIGHTS], course::teach(&lessons, 100, |_, _| {})]
            .map(|weights| mean_loss(Judge::new(weights), &exam));
        assert!(taught < 0.4 * untaught, "{taught} against {untaught}");
    }
}
