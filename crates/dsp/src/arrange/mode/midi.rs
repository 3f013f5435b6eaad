//! MIDI: the played note at the pitch of each held key, or each note of a chord at the nearest.

use crate::arrange::note::{MAX_VOICES, Note, Notes, alone};
use crate::arrange::parts::Move;
use crate::control::ControlState;
use crate::control::rules::follows_chords;
use crate::control::scale::NoteSet;
use crate::listen::NoteFollower;

/// Notes this far from middle C are panned all the way at full Spread.
const SPREAD_SEMITONES: f32 = 12.0;
/// The index of the voice that plays chords. It is the one that a key is least likely to have.
pub(super) const CHORD_VOICE: usize = MAX_VOICES - 1;
/// A chord's notes come into tune with the keys with this time constant.
pub(super) const CHORD_PULL_MS: f32 = 30.0;

pub(super) fn notes(ControlState { settings, midi, .. }: &ControlState, follower: &NoteFollower) -> Notes {
    if follows_chords(settings) {
        let wheel = NoteSet::of_keys(midi).map(|_| Note::new(midi.bend * settings.bend_range, 0.0));
        return alone(CHORD_VOICE, wheel.unwrap_or_default());
    }
    midi.held.map(|held| {
        let (Some(held), Some(played)) = (held, follower.played) else { return Note::default() };
        let note = f32::from(held.note);
        // Glide acts on the keys. What the guitar does is cancelled at once.
        Note {
            correction: -played,
            gain: f32::from(held.velocity) / 127.0,
            envelope: follower.certainty,
            pan: ((note - 60.0) / SPREAD_SEMITONES).clamp(-1.0, 1.0),
            ..Note::new(note + midi.bend * settings.bend_range, 0.0)
        }
    })
}

/// One note of a chord goes to the nearest held key in any octave, and is as loud as that was struck.
pub(super) fn move_of(ControlState { midi, .. }: &ControlState, fret: i32) -> Move {
    let target = NoteSet::of_keys(midi).map_or(fret, |keys| keys.nearest(fret));
    let keys = midi.held.iter().flatten().filter(|held| (i32::from(held.note) - target) % 12 == 0);
    Move {
        semitones: target - fret,
        gain: f32::from(keys.map(|held| held.velocity).max().unwrap_or(0)) / 127.0,
    }
}
