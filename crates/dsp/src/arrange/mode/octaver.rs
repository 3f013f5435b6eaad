//! Octaver: the played note and up to four octaves of it.

use crate::arrange::note::{Note, Notes, chord};
use crate::control::Settings;

pub(super) fn notes(settings: &Settings) -> Notes {
    // The subs go only half way out, since bass on one side alone makes a mix lean.
    chord([
        Note::new(0.0, settings.root_db),
        Note::new(-12.0, settings.sub_db[0]).panned(-0.5),
        Note::new(-24.0, settings.sub_db[1]).panned(0.5),
        Note::new(12.0, settings.up_db[0]).panned(1.0),
        Note::new(24.0, settings.up_db[1]).panned(-1.0),
    ])
}
