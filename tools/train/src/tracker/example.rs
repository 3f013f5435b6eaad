//! A training example: one hop's candidates, with their label.

use std::ops::Range;

use fretshift_dsp::PitchTracker;
use fretshift_dsp::training::{Candidate, FEATURES, extract_candidates};

use crate::rng::Rng;
use crate::sound::{Clip, Label, RATE_HZ};

/// Features are kept as bytes, so that millions of examples fit in memory. At this step they reach 2.5.
const FEATURE_STEP: f32 = 0.02;
/// Most examples come from this time after an onset, where the network has the most to learn.
const AFTER_ONSET_S: Range<f32> = 0.004..0.06;
/// The shares of those hops, and of all others, that become examples.
const SHARES: (f32, f32) = (0.3, 0.05);

pub struct Example {
    candidates: Vec<(f32, [i8; FEATURES])>,
    /// The note that was meant, if one was.
    pub note: Option<f32>,
}

impl Example {
    /// The examples of one clip for each seed.
    pub fn of_clips(seeds: Range<u64>) -> Vec<Self> {
        let mut examples = Vec::new();
        for seed in seeds {
            let mut rng = Rng::new(seed);
            let clip = Clip::new(&mut rng);
            let mut tracker = PitchTracker::new(RATE_HZ.into()).expect("the rate is supported");
            extract_candidates(&mut tracker, &clip.audio, |sample, candidates| {
                let share = if AFTER_ONSET_S.contains(&clip.stems.age_s(sample as usize)) {
                    SHARES.0
                } else {
                    SHARES.1
                };
                if !candidates.is_empty() && rng.bernoulli(share) {
                    match clip.stems.label(sample as usize) {
                        Label::Note(note) => examples.push(Self::new(candidates, Some(note))),
                        Label::NoNote => examples.push(Self::new(candidates, None)),
                        Label::Ambiguous => {}
                    }
                }
            });
        }
        examples
    }

    fn new(candidates: &[Candidate], note: Option<f32>) -> Self {
        let pack = |candidate: &Candidate| {
            (candidate.note, candidate.features.map(|feature| (feature / FEATURE_STEP).round() as i8))
        };
        Self { candidates: candidates.iter().map(pack).collect(), note }
    }

    pub fn candidates(&self) -> Vec<Candidate> {
        let unpack = |&(note, features): &(f32, [i8; FEATURES])| Candidate {
            note,
            clarity: 0.0,
            features: features.map(|feature| f32::from(feature) * FEATURE_STEP),
        };
        self.candidates.iter().map(unpack).collect()
    }
}
