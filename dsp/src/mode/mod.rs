//! Modes: small pieces of music theory that turn the settings and the beat into notes.

mod arpeggio;
mod octaver;
mod triad;

use crate::voice::{Note, Notes};
use crate::{Mode, Settings};

/// Where the music is at the centre of a frame.
pub(crate) struct Moment {
    pub beat: f64,
    pub beats_per_ms: f64,
}

pub(crate) fn notes(settings: &Settings, moment: &Moment) -> Notes {
    match settings.mode {
        Mode::Shift => chord([Note::new(0.0, 0.0)]),
        Mode::Octaver => octaver::notes(settings),
        Mode::Bass => chord([Note::new(-12.0, 0.0)]),
        Mode::Major => triad::notes(settings, triad::MAJOR_THIRD),
        Mode::Minor => triad::notes(settings, triad::MINOR_THIRD),
        Mode::Arpeggio => chord([arpeggio::note(settings, moment)]),
    }
}

/// These notes, and silence in the other places.
fn chord<const N: usize>(sounding: [Note; N]) -> Notes {
    std::array::from_fn(|place| sounding.get(place).copied().unwrap_or_default())
}
