//! Note values, which time the arpeggio's steps and synced echoes.

use super::choices::{ArpRate, EchoSync};

/// A musical length, such as a dotted eighth.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct NoteValue {
    /// The length in quarter notes.
    pub beats: f64,
}

impl NoteValue {
    const WHOLE: Self = Self { beats: 4.0 };
    const HALF: Self = Self { beats: 2.0 };
    const QUARTER: Self = Self { beats: 1.0 };
    const EIGHTH: Self = Self { beats: 0.5 };
    const SIXTEENTH: Self = Self { beats: 0.25 };
    const THIRTY_SECOND: Self = Self { beats: 0.125 };

    fn dotted(self) -> Self {
        Self { beats: self.beats * 1.5 }
    }

    fn triplet(self) -> Self {
        Self { beats: self.beats * (2.0 / 3.0) }
    }
}

impl ArpRate {
    /// The length of one step.
    pub(crate) fn note_value(self) -> NoteValue {
        match self {
            Self::DottedQuarter => NoteValue::QUARTER.dotted(),
            Self::Quarter => NoteValue::QUARTER,
            Self::DottedEighth => NoteValue::EIGHTH.dotted(),
            Self::QuarterTriplet => NoteValue::QUARTER.triplet(),
            Self::Eighth => NoteValue::EIGHTH,
            Self::DottedSixteenth => NoteValue::SIXTEENTH.dotted(),
            Self::EighthTriplet => NoteValue::EIGHTH.triplet(),
            Self::Sixteenth => NoteValue::SIXTEENTH,
            Self::DottedThirtySecond => NoteValue::THIRTY_SECOND.dotted(),
            Self::SixteenthTriplet => NoteValue::SIXTEENTH.triplet(),
            Self::ThirtySecond => NoteValue::THIRTY_SECOND,
            Self::ThirtySecondTriplet => NoteValue::THIRTY_SECOND.triplet(),
        }
    }
}

impl EchoSync {
    /// The time from one repeat to the next, unless Echo Time sets that.
    pub(crate) fn note_value(self) -> Option<NoteValue> {
        Some(match self {
            Self::Off => return None,
            Self::Whole => NoteValue::WHOLE,
            Self::DottedHalf => NoteValue::HALF.dotted(),
            Self::Half => NoteValue::HALF,
            Self::DottedQuarter => NoteValue::QUARTER.dotted(),
            Self::HalfTriplet => NoteValue::HALF.triplet(),
            Self::Quarter => NoteValue::QUARTER,
            Self::DottedEighth => NoteValue::EIGHTH.dotted(),
            Self::QuarterTriplet => NoteValue::QUARTER.triplet(),
            Self::Eighth => NoteValue::EIGHTH,
            Self::DottedSixteenth => NoteValue::SIXTEENTH.dotted(),
            Self::EighthTriplet => NoteValue::EIGHTH.triplet(),
            Self::Sixteenth => NoteValue::SIXTEENTH,
            Self::SixteenthTriplet => NoteValue::SIXTEENTH.triplet(),
            Self::ThirtySecond => NoteValue::THIRTY_SECOND,
        })
    }
}
