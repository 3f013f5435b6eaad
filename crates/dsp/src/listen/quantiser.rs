//! Picks one of the allowed notes for a pitch, and keeps to it.
//!
//! Hysteresis keeps a bend or a vibrato from dithering. It must not keep the last note from a player who has
//! moved on, as it would on a guitar that is out of tune. So a new note is picked afresh, and a slur is
//! measured from where the last note came to rest.

use super::intonation::{Guess, Intonation, Played};

/// Half way between two notes, the lower one is picked. The boundary lies this far above the midpoint, so
/// that holds for a guitar that is a little sharp, too. More would allow for worse tuning, and pull down
/// more notes that are truly nearer the upper one.
const DOWNWARD_BIAS_SEMITONES: f32 = 0.15;
/// An attack this close to a semitone is taken for it.
const ATTACK_SEMITONES: f32 = 0.25;

#[derive(Clone, Copy)]
pub(super) struct Rules {
    pub hysteresis_semitones: f32,
    /// Whether a note stands for its fret, however the guitar is tuned, and not for its exact pitch.
    pub by_fret: bool,
}

#[derive(Default)]
pub(super) struct Quantiser {
    note: Option<i32>,
    /// Semitones by which the note is sharp of its fret.
    offset: f32,
    intonation: Intonation,
}

impl Quantiser {
    pub fn note(&self) -> Option<i32> {
        self.note
    }

    pub fn follow(&mut self, played: Played, allowed: impl Iterator<Item = i32> + Clone, rules: Rules) {
        let is_new = self.intonation.hear(played);
        let (pitch, intonation) = (played.pitch, &self.intonation);
        let is_allowed = |wanted: i32| allowed.clone().any(|note| note == wanted);
        let pick = |pitch: f32| {
            let is_fretted =
                rules.by_fret || intonation.is_attack() && (pitch - pitch.round()).abs() < ATTACK_SEMITONES;
            nearest(if is_fretted { pitch.round() } else { pitch }, allowed.clone())
        };
        let guess = intonation.guess();
        let Some(held) = self.note.filter(|&held| !is_new && is_allowed(held)) else {
            self.note = pick(guess.map_or(pitch, |guess| guess.pitch)).or(self.note);
            self.offset = intonation.expected();
            return;
        };
        if let Some(resting) =
            intonation.resting_pitch().filter(|resting| pick(resting.round()) == Some(held))
        {
            self.offset = resting - resting.round();
        }
        let sure =
            |Guess { pitch, doubt }| pick(pitch - doubt).filter(|&note| Some(note) == pick(pitch + doubt));
        let moved = || {
            let fretted = pitch - self.offset;
            let is_passing = rules.by_fret && !is_allowed((pitch - intonation.expected()).round() as i32);
            let pitch = if is_passing { fretted } else { pitch };
            // The margin is doubled, since a step past the midpoint adds to one distance what it takes from the other.
            let is_past = |note: i32, pitch: f32| {
                (held as f32 - pitch).abs() >= (note as f32 - pitch).abs() + 2.0 * rules.hysteresis_semitones
            };
            nearest(pitch, allowed.clone()).filter(|&note| is_past(note, pitch) || is_past(note, fretted))
        };
        self.note =
            guess.and_then(sure).or_else(|| moved().filter(|_| !intonation.is_attack())).or(self.note);
    }
}

fn nearest(pitch: f32, allowed: impl Iterator<Item = i32> + Clone) -> Option<i32> {
    let distance = |note: i32| (note as f32 - pitch).abs();
    let nearest = allowed.clone().min_by(|&a, &b| distance(a).total_cmp(&distance(b)))?;
    // Only a note between two others a tone or more apart is biased.
    let lower = allowed.filter(|&note| note < nearest - 1).max();
    lower
        .filter(|&lower| distance(lower) < distance(nearest) + 2.0 * DOWNWARD_BIAS_SEMITONES)
        .or(Some(nearest))
}
