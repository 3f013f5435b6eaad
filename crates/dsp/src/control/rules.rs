//! What the settings ask of the stages. The editor asks the same questions, to say what is in use.

use super::choices::{ArpChord, Engine, Follow, Mode};
use super::scale::NoteSet;
use super::settings::{NO_LIMITS, Settings};

pub(crate) fn needs_pitch(settings: &Settings) -> bool {
    (can_follow(settings) && !follows_chords(settings))
        || (settings.mode, settings.arp_chord) == (Mode::Arpeggio, ArpChord::InKey)
}

pub(crate) fn needs_chords(settings: &Settings) -> bool {
    follows_chords(settings) || has_range(settings) || lowest_note_only(settings)
}

fn can_follow(settings: &Settings) -> bool {
    matches!(settings.mode, Mode::Harmony | Mode::Tune | Mode::Midi)
}

/// Whether each note of a chord gets its own interval.
#[must_use]
pub fn follows_chords(settings: &Settings) -> bool {
    settings.follow == Follow::Chords && can_follow(settings) && engine(settings) == Engine::Vocoder
}

/// Whether Range is set, so that the notes outside it sound as they are played.
#[must_use]
pub fn has_range(settings: &Settings) -> bool {
    [settings.range_low, settings.range_high] != NO_LIMITS && engine(settings) == Engine::Vocoder
}

/// Whether all of a chord but its lowest note is left out.
#[must_use]
pub fn lowest_note_only(settings: &Settings) -> bool {
    settings.mode == Mode::Bass && settings.lowest_note
}

/// Whether the first voice is the played note, to which the others are added.
pub(crate) fn has_root(settings: &Settings) -> bool {
    matches!(settings.mode, Mode::Octaver | Mode::Major | Mode::Minor | Mode::Harmony)
}

/// The engine that plays. Only the vocoder can take one string out of a chord.
#[must_use]
pub fn engine(settings: &Settings) -> Engine {
    if lowest_note_only(settings) { Engine::Vocoder } else { settings.engine }
}

/// Which semitones above the key belong to Scale.
#[must_use]
pub fn scale_degrees(settings: &Settings) -> [bool; 12] {
    let scale = NoteSet::of(settings);
    std::array::from_fn(|degree| scale.contains(settings.key as i32 + degree as i32))
}
