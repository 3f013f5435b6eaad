//! The time from one repeat to the next.

use crate::{EchoSync, Settings};

const SHORTEST_S: f64 = 0.02;
pub(super) const LONGEST_S: f64 = 2.0;

/// A beat that is too long or too short for the line is halved or doubled, and so stays in time.
pub(super) fn delay_s(settings: &Settings, bpm: f64) -> f64 {
    let Some(beats) = beats(settings.echo_sync) else { return f64::from(settings.echo_time_ms) / 1000.0 };
    let seconds = beats * 60.0 / bpm;
    let (over, under) = ((seconds / LONGEST_S).log2().ceil(), (SHORTEST_S / seconds).log2().ceil());
    seconds * (under.max(0.0) - over.max(0.0)).exp2()
}

/// Quarter notes from one repeat to the next.
fn beats(sync: EchoSync) -> Option<f64> {
    const DOTTED: f64 = 1.5;
    const TRIPLET: f64 = 2.0 / 3.0;
    Some(match sync {
        EchoSync::Off => return None,
        EchoSync::Whole => 4.0,
        EchoSync::DottedHalf => 2.0 * DOTTED,
        EchoSync::Half => 2.0,
        EchoSync::DottedQuarter => DOTTED,
        EchoSync::HalfTriplet => 2.0 * TRIPLET,
        EchoSync::Quarter => 1.0,
        EchoSync::DottedEighth => DOTTED / 2.0,
        EchoSync::QuarterTriplet => TRIPLET,
        EchoSync::Eighth => 1.0 / 2.0,
        EchoSync::DottedSixteenth => DOTTED / 4.0,
        EchoSync::EighthTriplet => TRIPLET / 2.0,
        EchoSync::Sixteenth => 1.0 / 4.0,
        EchoSync::SixteenthTriplet => TRIPLET / 4.0,
        EchoSync::ThirtySecond => 1.0 / 8.0,
    })
}
