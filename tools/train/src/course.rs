//! Gradient descent over the lessons, by Adam with weight decay.

use std::f32::consts::PI;

use fretshift_dsp::tutoring::{CONCLUDE, Judge, WEIGHTS};

use crate::dice::Dice;
use crate::in_halves;
use crate::lesson::Lesson;
use crate::marking::mark;

const LESSONS_A_STEP: u64 = 256;
/// The rate of learning rises to this over the first tenth of the steps, and falls to nothing by the last.
const TOP_RATE: f32 = 5e-3;
const DECAY: f32 = 0.02;
/// How much of the mean slope and of the mean squared slope outlasts a step.
const MEMORIES: (f32, f32) = (0.9, 0.995);

/// Fits the weights from scratch. Reports each step's mean loss.
pub fn teach(lessons: &[Lesson], steps: u32, mut report: impl FnMut(u32, f32)) -> Vec<f32> {
    let mut dice = Dice::new(0);
    let mut weights: Vec<f32> = (0..WEIGHTS)
        .map(|index| dice.signed() * if CONCLUDE.range().contains(&index) { 0.03 } else { 0.17 })
        .collect();
    let mut means = vec![(0.0, 0.0); WEIGHTS];
    for step in 1..=steps {
        let chosen: Vec<&Lesson> = (0..LESSONS_A_STEP).map(|_| &lessons[dice.below(lessons.len())]).collect();
        let [(loss, slopes), (more_loss, more_slopes)] = in_halves(0..LESSONS_A_STEP, |half| {
            let (mut judge, mut slopes) = (Judge::new(weights.clone()), vec![0.0; WEIGHTS]);
            (half.map(|index| mark(&mut judge, chosen[index as usize], &mut slopes)).sum::<f32>(), slopes)
        });
        report(step, (loss + more_loss) / LESSONS_A_STEP as f32);
        let done = step as f32 / steps as f32;
        let rate = TOP_RATE * (10.0 * done).min(0.5 + 0.5 * (PI * done).cos());
        let filled = (1.0 - MEMORIES.0.powf(step as f32), 1.0 - MEMORIES.1.powf(step as f32));
        for ((weight, (mean, square)), (slope, more)) in
            weights.iter_mut().zip(&mut means).zip(slopes.iter().zip(more_slopes))
        {
            // The offset keeps the means of an idle weight out of the denormals.
            let slope = slope + more + 1e-12;
            *mean += (1.0 - MEMORIES.0) * (slope - *mean);
            *square += (1.0 - MEMORIES.1) * (slope * slope - *square);
            *weight -= rate * (*mean / filled.0 / ((*square / filled.1).sqrt() + 1e-6) + DECAY * *weight);
        }
    }
    weights
}
