//! Tune: the played notes, pulled to the scale or to held MIDI keys, and moved from one scale to another.

use crate::arrange::note::{Note, Notes, alone};
use crate::control::ControlState;
use crate::control::rules::follows_chords;
use crate::control::scale::NoteSet;
use crate::listen::NoteFollower;

/// Chords are played by a voice with another index, so that a change of Follow is a crossfade.
pub(super) const CHORD_VOICE: usize = 1;

pub(super) fn notes(controls: &ControlState, follower: &NoteFollower) -> Notes {
    let settings = &controls.settings;
    if follows_chords(settings) {
        return alone(CHORD_VOICE, Note::new(0.0, 0.0));
    }
    let step = follower.target().map_or(0, |target| degree_step(controls, target));
    let correction = follower.correction * settings.tune_amount_percent / 100.0;
    alone(0, Note { correction, ..Note::new(step as f32, 0.0) })
}

/// Semitones from a note of Played Scale to the same degree of Scale. Held keys overrule both.
fn degree_step(ControlState { settings, midi, .. }: &ControlState, note: i32) -> i32 {
    let played = NoteSet::played(settings).filter(|_| NoteSet::of_keys(midi).is_none());
    played.map_or(0, |played| played.step_to(NoteSet::of(settings), settings.key, note))
}

/// The note that one of a chord is pulled to, before any change of scale.
fn nearest(ControlState { settings, midi, .. }: &ControlState, fret: i32) -> i32 {
    NoteSet::of_keys(midi).unwrap_or_else(|| NoteSet::in_tune(settings)).nearest(fret)
}

/// The same with the wheel's bend.
pub(super) fn chord_target(controls: &ControlState, fret: i32) -> f32 {
    let ControlState { settings, midi, .. } = controls;
    nearest(controls, fret) as f32 + NoteSet::of_keys(midi).map_or(0.0, |_| midi.bend * settings.bend_range)
}

pub(super) fn chord_step(controls: &ControlState, fret: i32) -> i32 {
    degree_step(controls, nearest(controls, fret))
}
