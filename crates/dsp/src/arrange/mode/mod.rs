//! Modes: small pieces of music theory that turn the settings, the pitch, MIDI and the beat into notes.

mod arpeggio;
mod harmony;
mod midi;
mod octaver;
mod routing;
mod triad;
mod tune;

pub(super) use arpeggio::{Moment, index_at as arpeggio_index};
pub(super) use routing::routing;

use super::note::{Note, Notes, chord};
use crate::control::{ControlState, Mode};
use crate::listen::NoteFollower;

pub(super) fn notes(controls: &ControlState, follower: &NoteFollower, moment: &Moment) -> Notes {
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
