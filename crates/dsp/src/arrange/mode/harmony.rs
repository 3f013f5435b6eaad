//! Harmony: the played note, and up to three voices at intervals of the scale.

use crate::arrange::note::{Note, Notes, chord};
use crate::arrange::parts::Move;
use crate::control::rules::follows_chords;
use crate::control::scale::NoteSet;
use crate::control::{Interval, Settings};
use crate::listen::NoteFollower;

const PANS: [f32; 3] = [-1.0, 1.0, 0.0];
/// Chords are played by other voices, from this index on, so that a change of Follow is a crossfade.
const FIRST_CHORD_VOICE: usize = 4;

pub(super) fn notes(settings: &Settings, follower: &NoteFollower) -> Notes {
    let root = Note::new(0.0, settings.root_db);
    if follows_chords(settings) {
        let mut notes = chord([root]);
        for index in (0..PANS.len()).filter(|&index| settings.voices[index] != Interval::Off) {
            notes[FIRST_CHORD_VOICE + index] = Note::new(0.0, settings.voice_db[index]).panned(PANS[index]);
        }
        return notes;
    }
    let scale = NoteSet::of(settings);
    // A whole number of semitones from the played pitch, so that bends and vibrato carry over.
    let voice = |index: usize| {
        let semitones = scale.semitones(follower.target()?, settings.voices[index])?;
        Some(Note::new(semitones as f32, settings.voice_db[index]).panned(PANS[index]))
    };
    let [first, second, third] = [0, 1, 2].map(|index| voice(index).unwrap_or_default().once_known(follower));
    chord([root, first, second, third])
}

/// What the voice with this index does with one note of a chord.
pub(super) fn move_of(settings: &Settings, scale: NoteSet, voice: usize, fret: i32) -> Move {
    let interval = voice.checked_sub(FIRST_CHORD_VOICE).and_then(|index| settings.voices.get(index));
    let semitones = interval.and_then(|&interval| scale.semitones(scale.nearest(fret), interval));
    Move { semitones: semitones.unwrap_or(0), gain: 1.0 }
}
