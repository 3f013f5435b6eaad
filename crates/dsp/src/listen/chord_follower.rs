//! What the modes know of a chord: the fret of each note, however the guitar is tuned.

use std::f32::consts::TAU;

use rustfft::num_complex::Complex32;

use super::chord::{CLAIMANTS, HEARD, HeardNotes};
use crate::control::Settings;

/// A note's pitch is still being found for this long, and no hysteresis holds it to a wrong fret.
const YOUNG_MS: f32 = 60.0;
/// The guitar's sharpness is the mean over about this much playing.
const SHARPNESS_MS: f32 = 1500.0;
/// The weight of the guess that it is in tune, beside that of one note that sounds throughout.
const IN_TUNE: f32 = 0.2;
/// Until a note has been heard, the guitar is taken to play this one, from the middle of its range.
const FIRST_FRET: i32 = 52;

#[derive(Clone, Copy)]
pub(crate) struct Fretted {
    /// As a MIDI note at the Reference pitch.
    pub fret: i32,
    age_ms: f32,
}

impl Fretted {
    pub fn is_young(self) -> bool {
        self.age_ms < YOUNG_MS
    }
}

pub(crate) struct ChordFollower {
    /// The notes, at the finder's indices. The last index, for partials that no note claims, holds the latest
    /// loudest note.
    pub notes: [Option<Fretted>; CLAIMANTS],
    /// The mean of the notes' offsets from their semitones, as a point in a circle that is one semitone round.
    sharpness: Complex32,
}

impl ChordFollower {
    pub fn new() -> Self {
        let mut notes = [None; CLAIMANTS];
        notes[HEARD] = Some(Fretted { fret: FIRST_FRET, age_ms: YOUNG_MS });
        Self { notes, sharpness: Complex32::ZERO }
    }

    /// Takes one of the finder's frames.
    pub fn take_notes(&mut self, heard: &HeardNotes, frame_ms: f32, settings: &Settings) {
        let (sharp, mut loudest) = ((self.sharpness + IN_TUNE).arg() / TAU, 0.0);
        for (index, heard) in heard.iter().enumerate() {
            let old = self.notes[index].take();
            let Some(heard) = heard else { continue };
            let (pitch, old) = (heard.pitch - settings.reference_semitones(), old.filter(|_| !heard.is_new));
            let reach = 0.5 + settings.hysteresis_cents / 100.0;
            let held = old.filter(|old| !old.is_young() && (pitch - sharp - old.fret as f32).abs() < reach);
            let note = Fretted {
                fret: held.map_or((pitch - sharp).round() as i32, |held| held.fret),
                age_ms: old.map_or(0.0, |old| old.age_ms + frame_ms),
            };
            self.notes[index] = Some(note);
            if heard.is_sure && !note.is_young() {
                self.sharpness +=
                    (Complex32::cis(TAU * pitch) - self.sharpness) * (heard.level * frame_ms / SHARPNESS_MS);
                if heard.level > loudest {
                    (loudest, self.notes[HEARD]) = (heard.level, Some(note));
                }
            }
        }
    }
}
