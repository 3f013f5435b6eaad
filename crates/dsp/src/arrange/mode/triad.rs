//! Major and Minor: a triad on the played note.

use crate::arrange::note::{Note, Notes, chord};
use crate::control::Settings;

pub(super) const MAJOR_THIRD: f32 = 4.0;
pub(super) const MINOR_THIRD: f32 = 3.0;
const FIFTH: f32 = 7.0;

pub(super) fn notes(settings: &Settings, third: f32) -> Notes {
    chord([
        Note::new(0.0, settings.root_db),
        Note::new(third, settings.voice_db[0]).panned(-1.0),
        Note::new(FIFTH, settings.voice_db[1]).panned(1.0),
    ])
}
