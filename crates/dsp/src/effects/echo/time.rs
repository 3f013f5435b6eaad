//! The time from one repeat to the next.

use crate::control::Settings;

const SHORTEST_S: f64 = 0.02;
pub(super) const LONGEST_S: f64 = 2.0;

/// A beat that is too long or too short for the line is halved or doubled, and so stays in time.
pub(super) fn delay_s(settings: &Settings, bpm: f64) -> f64 {
    let Some(note_value) = settings.echo_sync.note_value() else {
        return f64::from(settings.echo_time_ms) / 1000.0;
    };
    let seconds = note_value.beats * 60.0 / bpm;
    let (over, under) = ((seconds / LONGEST_S).log2().ceil(), (SHORTEST_S / seconds).log2().ceil());
    seconds * (under.max(0.0) - over.max(0.0)).exp2()
}
