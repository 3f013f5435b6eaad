//! MIDI: the played note at the pitch of each held key.

use super::NoteFollower;
use crate::control::ControlState;
use crate::voice::{Note, Notes};

/// Notes this far from middle C are panned all the way at full Spread.
const SPREAD_SEMITONES: f32 = 12.0;

pub(super) fn notes(ControlState { settings, midi, .. }: &ControlState, follower: &NoteFollower) -> Notes {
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
