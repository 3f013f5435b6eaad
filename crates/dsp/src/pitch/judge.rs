//! Weighs the candidates' clues, with a small neural network. `cargo xtask tutor` fits its weights.
//!
//! Each candidate's clues become traits. Its traits, and the strongest of each among all the
//! candidates, become an opinion. That gives a score, and the distance to the note that was meant.

use fearless_simd::{Level, Simd, dispatch, f32x16, prelude::*};

use super::candidates::{CANDIDATES, CLUES, Candidate};
use crate::math::simd::{self, LANES};

/// The sizes of the two hidden layers.
pub const TRAITS: usize = 96;
/// See [`TRAITS`].
pub const OPINIONS: usize = 32;

/// Where a layer is among the weights: a row of `OUT` for each input, then a row of biases.
#[derive(Clone, Copy)]
pub struct Layer<const IN: usize, const OUT: usize> {
    start: usize,
}

/// From clues to traits.
pub const DESCRIBE: Layer<CLUES, TRAITS> = Layer { start: 0 };
/// From a candidate's traits to its opinion.
pub const ASSESS: Layer<TRAITS, OPINIONS> = Layer { start: DESCRIBE.range().end };
/// From the strongest traits to every opinion.
pub const COMPARE: Layer<TRAITS, OPINIONS> = Layer { start: ASSESS.range().end };
/// From an opinion to the score and the distance.
pub const CONCLUDE: Layer<OPINIONS, 2> = Layer { start: COMPARE.range().end };
/// How many weights there are.
pub const WEIGHTS: usize = CONCLUDE.range().end;
/// The fitted weights, as little-endian floats.
const FITTED: &[u8; 4 * WEIGHTS] = include_bytes!("judge.weights");

impl<const IN: usize, const OUT: usize> Layer<IN, OUT> {
    /// Its weights' place.
    #[must_use]
    pub const fn range(self) -> std::ops::Range<usize> {
        self.start..self.start + (IN + 1) * OUT
    }

    #[inline(always)]
    fn apply<S: Simd>(self, simd: S, weights: &[f32], inputs: &[f32; IN]) -> [f32; OUT] {
        let rows = weights[self.range()].as_chunks::<OUT>().0;
        // Enough for the widest layer.
        let mut sums = [f32x16::splat(simd, 0.0); TRAITS / LANES];
        let mut outputs = rows[IN];
        let (vectors, rest) = outputs.as_chunks_mut::<LANES>();
        for (row, &input) in rows.iter().zip(inputs) {
            let (row, row_rest) = row.as_chunks::<LANES>();
            for (sum, weights) in sums.iter_mut().zip(row) {
                *sum = f32x16::load_array_ref(simd, weights).mul_add(f32x16::splat(simd, input), *sum);
            }
            rest.iter_mut().zip(row_rest).for_each(|(output, weight)| *output += input * weight);
        }
        for (output, sum) in vectors.iter_mut().zip(sums) {
            *output = (f32x16::load_array_ref(simd, output) + sum).into();
        }
        outputs
    }
}

/// What the judge makes of one candidate.
#[derive(Clone, Copy)]
pub struct Verdict {
    /// The chance that it is the one note being played. What the candidates' chances leave is a chord's or noise's.
    pub chance: f32,
    /// Semitones from it to the note that was meant: a string starts sharp, and more so if it hits the frets.
    pub lean: f32,
    /// The first hidden layer.
    pub traits: [f32; TRAITS],
    /// The second.
    pub opinion: [f32; OPINIONS],
}

/// The network, and the room that it works in.
pub struct Judge {
    level: Level,
    /// In the order of the layers.
    pub weights: Vec<f32>,
    verdicts: Vec<Verdict>,
}

impl Judge {
    /// With the weights that `cargo xtask tutor` left.
    #[must_use]
    pub fn fitted() -> Self {
        Self::new(FITTED.as_chunks().0.iter().map(|bytes| f32::from_le_bytes(*bytes)).collect())
    }

    /// With [`WEIGHTS`] weights.
    #[must_use]
    pub fn new(weights: Vec<f32>) -> Self {
        Self { level: simd::level(), weights, verdicts: Vec::with_capacity(CANDIDATES) }
    }

    /// Gives a verdict for each candidate.
    pub fn weigh(&mut self, candidates: &[Candidate]) -> &[Verdict] {
        self.verdicts.clear();
        dispatch!(self.level, simd => self.score(simd, candidates));
        // A softmax, in which no note scores 0.
        let highest = self.verdicts.iter().fold(0.0_f32, |highest, verdict| highest.max(verdict.chance));
        self.verdicts
            .iter_mut()
            .for_each(|verdict| verdict.chance = (verdict.chance - highest).max(-30.0).exp());
        let total =
            self.verdicts.iter().map(|verdict| verdict.chance).sum::<f32>() + (-highest).max(-30.0).exp();
        self.verdicts.iter_mut().for_each(|verdict| verdict.chance /= total);
        &self.verdicts
    }

    /// Leaves each score where its chance will be.
    #[inline(always)]
    fn score<S: Simd>(&mut self, simd: S, candidates: &[Candidate]) {
        let mut strongest = [0.0_f32; TRAITS];
        for candidate in candidates {
            let mut traits = DESCRIBE.apply(simd, &self.weights, &candidate.clues);
            for (strength, strongest) in traits.iter_mut().zip(&mut strongest) {
                *strength = strength.max(0.0);
                *strongest = strongest.max(*strength);
            }
            self.verdicts.push(Verdict { chance: 0.0, lean: 0.0, traits, opinion: [0.0; OPINIONS] });
        }
        let rivalry = COMPARE.apply(simd, &self.weights, &strongest);
        for verdict in &mut self.verdicts {
            verdict.opinion = ASSESS.apply(simd, &self.weights, &verdict.traits);
            verdict
                .opinion
                .iter_mut()
                .zip(rivalry)
                .for_each(|(own, rivalry)| *own = (*own + rivalry).max(0.0));
            [verdict.chance, verdict.lean] = CONCLUDE.apply(simd, &self.weights, &verdict.opinion);
        }
    }
}
