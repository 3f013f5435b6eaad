//! How wrong the judge is in a lesson, and how each weight should change: back-propagation.

use std::ops::Range;

use fretshift_dsp::tutoring::{ASSESS, COMPARE, CONCLUDE, DESCRIBE, Judge, Layer, OPINIONS, TRAITS};

use crate::lesson::Lesson;

/// A candidate is right if it is this many semitones above the note that was meant.
const RIGHT: Range<f32> = -0.8..1.5;
/// What a semitone of error in the lean costs, beside the choice's error in nats.
const LEAN_COST: f32 = 0.9;
/// Below this many semitones, that cost is a parabola.
const LEAN_KNEE: f32 = 0.1;

/// Gives the lesson's loss, and adds its gradient to `slopes`.
pub fn mark(judge: &mut Judge, lesson: &Lesson, slopes: &mut [f32]) -> f32 {
    let candidates = lesson.candidates();
    let verdicts = judge.weigh(&candidates).to_vec();
    let sharpness =
        |index: usize| lesson.note.map(|note| candidates[index].note - note).filter(|by| RIGHT.contains(by));
    let chance_of = |is_counted: &dyn Fn(usize) -> bool| -> f32 {
        (0..verdicts.len()).filter(|&index| is_counted(index)).map(|index| verdicts[index].chance).sum()
    };
    let right_chance = match chance_of(&|index| sharpness(index).is_some()) {
        0.0 => (1.0 - chance_of(&|_| true)).max(1e-7),
        chance => chance,
    };
    let mut loss = -right_chance.ln();

    let (mut rivalry_slopes, mut trait_slopes) = ([0.0; OPINIONS], Vec::new());
    for (index, verdict) in verdicts.iter().enumerate() {
        let mut conclusion_slopes = [verdict.chance, 0.0];
        if let Some(error) = sharpness(index).map(|by| by + verdict.lean) {
            let slope = (error / LEAN_KNEE).clamp(-1.0, 1.0);
            loss += LEAN_COST * slope * (error - 0.5 * LEAN_KNEE * slope);
            conclusion_slopes = [verdict.chance * (1.0 - 1.0 / right_chance), LEAN_COST * slope];
        }
        let opinion_slopes = go_back(CONCLUDE, &judge.weights, &verdict.opinion, &conclusion_slopes, slopes);
        rivalry_slopes.iter_mut().zip(opinion_slopes).for_each(|(sum, slope)| *sum += slope);
        trait_slopes.push(go_back(ASSESS, &judge.weights, &verdict.traits, &opinion_slopes, slopes));
    }
    let owners: [usize; TRAITS] = std::array::from_fn(|place| {
        (0..verdicts.len())
            .max_by(|&a, &b| verdicts[a].traits[place].total_cmp(&verdicts[b].traits[place]))
            .unwrap_or(0)
    });
    let strongest = std::array::from_fn(|place| verdicts[owners[place]].traits[place]);
    for (place, slope) in
        go_back(COMPARE, &judge.weights, &strongest, &rivalry_slopes, slopes).into_iter().enumerate()
    {
        trait_slopes[owners[place]][place] += slope;
    }
    for (candidate, trait_slopes) in candidates.iter().zip(&trait_slopes) {
        add_slopes(DESCRIBE, &candidate.clues, trait_slopes, slopes);
    }
    loss
}

/// Adds the slopes of a layer's weights, given those of its outputs.
fn add_slopes<const IN: usize, const OUT: usize>(
    layer: Layer<IN, OUT>,
    inputs: &[f32; IN],
    outputs: &[f32; OUT],
    slopes: &mut [f32],
) {
    let rows = slopes[layer.range()].as_chunks_mut::<OUT>().0;
    for (row, input) in rows.iter_mut().zip(inputs.iter().chain([&1.0])).filter(|(_, input)| **input != 0.0) {
        row.iter_mut().zip(outputs).for_each(|(slope, output)| *slope += input * output);
    }
}

/// The same, and gives the slopes of its inputs from before they were rectified.
fn go_back<const IN: usize, const OUT: usize>(
    layer: Layer<IN, OUT>,
    weights: &[f32],
    inputs: &[f32; IN],
    outputs: &[f32; OUT],
    slopes: &mut [f32],
) -> [f32; IN] {
    add_slopes(layer, inputs, outputs, slopes);
    let rows = weights[layer.range()].as_chunks::<OUT>().0;
    std::array::from_fn(|place| {
        if inputs[place] > 0.0 {
            rows[place].iter().zip(outputs).map(|(weight, output)| weight * output).sum()
        } else {
            0.0
        }
    })
}

#[cfg(test)]
mod tests {
    use fretshift_dsp::tutoring::WEIGHTS;

    use super::*;
    use crate::dice::Dice;

    #[test]
    fn the_slopes_foretell_what_a_small_change_to_each_layer_does_to_the_loss() {
        let (lessons, mut dice) = (Lesson::of_takes(0..3), Dice::new(1));
        let weights: Vec<f32> = (0..WEIGHTS).map(|_| 0.15 * dice.signed()).collect();
        let loss = |weights: Vec<f32>, slopes: &mut [f32]| {
            let mut judge = Judge::new(weights);
            lessons.iter().map(|lesson| f64::from(mark(&mut judge, lesson, slopes))).sum::<f64>()
        };
        let mut slopes = vec![0.0; WEIGHTS];
        loss(weights.clone(), &mut slopes);
        for layer in [DESCRIBE.range(), ASSESS.range(), COMPARE.range(), CONCLUDE.range()] {
            let [up, down] = [1e-4_f32, -1e-4].map(|step| {
                let mut moved = weights.clone();
                layer.clone().for_each(|index| moved[index] += step * slopes[index].signum());
                loss(moved, &mut vec![0.0; WEIGHTS])
            });
            let foretold: f64 = slopes[layer].iter().map(|slope| 2e-4 * f64::from(slope.abs())).sum();
            assert!(((up - down) / foretold - 1.0).abs() < 0.02, "{} for {foretold}", up - down);
        }
    }
}
