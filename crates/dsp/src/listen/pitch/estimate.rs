//! A note that may be sounding, and how likely that is.

use super::candidates::{Candidate, Measured};
use super::network::Prediction;

/// A candidate, and what the network made of it.
#[derive(Clone, Copy)]
pub(super) struct Estimate {
    pub note: f32,
    pub clarity: f32,
    pub probability: f32,
    pub meant_note: f32,
}

impl Estimate {
    pub fn new((candidate, prediction): (&Candidate, &Prediction)) -> Self {
        let Candidate { note, clarity, .. } = *candidate;
        if candidate.is_sub_bass() {
            return Self::unclassified(Measured { note, clarity }, 1.0);
        }
        Self {
            note,
            clarity: clarity.clamp(0.0, 1.0),
            probability: prediction.probability,
            meant_note: note + prediction.offset_semitones,
        }
    }

    /// For a note that was found without the network.
    pub fn unclassified(Measured { note, clarity }: Measured, probability: f32) -> Self {
        Self { note, clarity: clarity.min(1.0), probability, meant_note: note }
    }
}
