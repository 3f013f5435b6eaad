//! Harmony: the played note, and up to three voices at intervals of the scale.

use super::scale::NoteSet;
use super::{NoteFollower, chord};
use crate::Settings;
use crate::voice::{Note, Notes};

const PANS: [f32; 3] = [-1.0, 1.0, 0.0];

pub(super) fn notes(settings: &Settings, follower: &NoteFollower) -> Notes {
    let scale = NoteSet::of(settings);
    // A whole number of semitones from the played pitch, so that bends and vibrato carry over.
    let voice = |index: usize| {
        let semitones = scale.semitones(follower.target()?, settings.voices[index])?;
        Some(Note::new(semitones as f32, settings.voice_db[index]).panned(PANS[index]))
    };
    let [first, second, third] = [0, 1, 2].map(|index| voice(index).unwrap_or_default().once_known(follower));
    chord([Note::new(0.0, settings.root_db), first, second, third])
}
