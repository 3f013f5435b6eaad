//! Modes: small pieces of music theory that turn the settings, the pitch, MIDI and the beat into notes.

mod arpeggio;
mod chord_follower;
mod harmony;
mod intonation;
mod midi;
mod note_follower;
mod octaver;
mod quantiser;
mod routing;
pub mod rules;
mod scale;
mod triad;
mod tune;

pub(crate) use arpeggio::place_at as arpeggio_place;
pub(crate) use chord_follower::ChordFollower;
pub(crate) use note_follower::NoteFollower;
pub(crate) use routing::routing;

use crate::Mode;
use crate::control::ControlState;
use crate::voice::{Note, Notes};

/// Where the music is at the centre of a frame.
pub(crate) struct Moment {
    pub sample: i64,
    pub sample_rate: f64,
}

pub(crate) fn notes(controls: &ControlState, follower: &NoteFollower, moment: &Moment) -> Notes {
    let settings = &controls.settings;
    match settings.mode {
        Mode::Shift => chord([Note::new(0.0, 0.0)]),
        Mode::Octaver => octaver::notes(settings),
        Mode::Bass => chord([Note::new(-12.0, 0.0)]),
        Mode::Major => triad::notes(settings, triad::MAJOR_THIRD),
        Mode::Minor => triad::notes(settings, triad::MINOR_THIRD),
        Mode::Arpeggio => chord([arpeggio::note(controls, follower, moment)]),
        Mode::Harmony => harmony::notes(settings, follower),
        Mode::Tune => tune::notes(controls, follower),
        Mode::Midi => midi::notes(controls, follower),
    }
}

/// These notes, and silence in the other places.
fn chord<const N: usize>(sounding: [Note; N]) -> Notes {
    std::array::from_fn(|place| sounding.get(place).copied().unwrap_or_default())
}

/// This note in this place, and silence in the others.
fn alone(place: usize, note: Note) -> Notes {
    std::array::from_fn(|other| if other == place { note } else { Note::default() })
}

impl Note {
    /// Silent while the played note is unknown, so that a wrong interval is not heard.
    fn once_known(self, follower: &NoteFollower) -> Self {
        Self { envelope: self.envelope * follower.certainty, leaps: follower.was_unsure(), ..self }
    }
}
