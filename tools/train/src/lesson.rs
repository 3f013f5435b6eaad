//! One hop's candidates, with the right answer.

use std::ops::Range;

use fretshift_dsp::PitchTracker;
use fretshift_dsp::tutoring::{CLUES, Candidate, study};

use crate::dice::Dice;
use crate::sound::{Answer, RATE, Take};

/// Clues are kept as whole numbers of this step, so that millions of lessons fit in memory.
const CLUE_STEP: f32 = 0.02;
/// Most lessons come from this part of a sound's life, where the judge has the most to learn.
const YOUTH_S: Range<f32> = 0.004..0.06;
/// The shares of young hops, and of all others, that become lessons.
const SHARES: (f32, f32) = (0.3, 0.05);

pub struct Lesson {
    candidates: Vec<(f32, [i8; CLUES])>,
    /// The note that was meant, if one was.
    pub note: Option<f32>,
}

impl Lesson {
    /// The lessons of one take for each seed.
    pub fn of_takes(seeds: Range<u64>) -> Vec<Self> {
        let mut lessons = Vec::new();
        for seed in seeds {
            let mut dice = Dice::new(seed);
            let take = Take::new(&mut dice);
            let mut tracker = PitchTracker::new(RATE.into()).expect("the rate is supported");
            study(&mut tracker, &take.audio, |sample, candidates| {
                let share = if YOUTH_S.contains(&take.age_s(sample as usize)) { SHARES.0 } else { SHARES.1 };
                if !candidates.is_empty() && dice.chance(share) {
                    match take.answer(sample as usize) {
                        Answer::Note(note) => lessons.push(Self::new(candidates, Some(note))),
                        Answer::NoNote => lessons.push(Self::new(candidates, None)),
                        Answer::Open => {}
                    }
                }
            });
        }
        lessons
    }

    fn new(candidates: &[Candidate], note: Option<f32>) -> Self {
        let pack = |candidate: &Candidate| {
            (candidate.note, candidate.clues.map(|clue| (clue / CLUE_STEP).round() as i8))
        };
        Self { candidates: candidates.iter().map(pack).collect(), note }
    }

    pub fn candidates(&self) -> Vec<Candidate> {
        let unpack = |&(note, clues): &(f32, [i8; CLUES])| Candidate {
            note,
            clarity: 0.0,
            clues: clues.map(|clue| f32::from(clue) * CLUE_STEP),
        };
        self.candidates.iter().map(unpack).collect()
    }
}
