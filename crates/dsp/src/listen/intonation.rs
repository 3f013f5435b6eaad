//! Where a note lies once its attack and its vibrato are averaged out, and how the guitar is tuned.

use std::ops::Range;

/// A pitch this close to the last is the same note, played again. It keeps its target from pick to pick,
/// even on a boundary.
const SAME_NOTE_SEMITONES: f32 = 0.35;
/// A move of more than this in one hop is a slur.
const SLUR_SEMITONES: f32 = 0.5;
/// A note whose pitch spans more than this has been bent or slurred, and has no centre.
const WIDEST_SWING_SEMITONES: f32 = 0.8;
/// A pitch that keeps this close for this long is at rest. The peak of a wide vibrato is too short.
const STILL_SEMITONES: f32 = 0.06;
const STILL_MS: f32 = 60.0;
/// After a rest this long, no note is the same one.
const REST_MS: f32 = 250.0;
/// Until this age a note's pitch is still being found.
const ATTACK_MS: f32 = 60.0;
/// Between these ages a note's centre says which note it is. Before them a picked string is sharp.
const CENTRED_MS: Range<f32> = 150.0..500.0;
/// How far a reading may be off.
const DOUBT_SEMITONES: f32 = 0.02;
/// The mean of a vibrato of 5 Hz is off by at most its swing, times this, over the time taken.
const VIBRATO_ERROR_MS: f32 = 32.0;
/// A centre with less doubt than this is known.
const CENTRE_SEMITONES: f32 = 0.15;
/// The guitar's sharpness is the mean over about this much playing.
const SHARPNESS_MS: f32 = 400.0;
/// A new note is expected to be sharp by this share of that. The expectation fades with this time constant, so
/// that no note is judged by another for long.
const EXPECTED_SHARE: f32 = 0.7;
const EXPECTED_MS: f32 = 200.0;

/// One hop's pitch, as a MIDI number.
#[derive(Clone, Copy)]
pub(super) struct Played {
    pub pitch: f32,
    pub hop_ms: f32,
    pub is_voiced: bool,
}

/// What a young note's pitch is taken to be, give or take `doubt` semitones.
#[derive(Clone, Copy)]
pub(super) struct Guess {
    pub pitch: f32,
    pub doubt: f32,
}

#[derive(Default)]
pub(super) struct Intonation {
    /// The last voiced pitch, and the time since.
    last: f32,
    gap_ms: f32,
    age_ms: f32,
    /// The note's mean pitch since its attack, the time that is in that, and its lowest and highest pitch.
    centre: f32,
    centre_ms: f32,
    lowest: f32,
    highest: f32,
    /// A pitch that it has kept close to, and for how long.
    still_pitch: f32,
    still_ms: f32,
    /// Semitones by which the guitar is sharp, and by which this note is expected to be.
    sharpness: f32,
    expected: f32,
}

impl Intonation {
    /// Returns whether a new note has begun.
    pub fn hear(&mut self, Played { pitch, hop_ms, is_voiced }: Played) -> bool {
        if !is_voiced {
            self.gap_ms += hop_ms;
            return false;
        }
        let step = (pitch - std::mem::replace(&mut self.last, pitch)).abs();
        let gap_ms = std::mem::take(&mut self.gap_ms);
        let is_new =
            gap_ms > REST_MS || step > if gap_ms > 0.0 { SAME_NOTE_SEMITONES } else { SLUR_SEMITONES };
        if is_new {
            (self.age_ms, self.expected) = (0.0, EXPECTED_SHARE * self.sharpness);
        }
        self.age_ms += hop_ms;
        (self.still_pitch, self.still_ms) = if (pitch - self.still_pitch).abs() < STILL_SEMITONES {
            (self.still_pitch, self.still_ms + hop_ms)
        } else {
            (pitch, 0.0)
        };
        if self.is_attack() {
            (self.centre, self.centre_ms, self.lowest, self.highest) = (pitch, 0.0, pitch, pitch);
        } else if self.age_ms < CENTRED_MS.end {
            (self.lowest, self.highest) = (self.lowest.min(pitch), self.highest.max(pitch));
            self.centre_ms += hop_ms;
            self.centre += (pitch - self.centre) * hop_ms / self.centre_ms;
        }
        if self.age_ms > CENTRED_MS.start {
            self.sharpness += (pitch - pitch.round() - self.sharpness) * hop_ms / SHARPNESS_MS;
            self.expected *= 1.0 - hop_ms / EXPECTED_MS;
            // Keeps a long note out of the denormals.
            for value in [&mut self.sharpness, &mut self.expected] {
                *value = if value.abs() < 1e-6 { 0.0 } else { *value };
            }
        }
        is_new
    }

    /// Whether the note's pitch is still being found.
    pub fn is_attack(&self) -> bool {
        self.age_ms < ATTACK_MS
    }

    /// Returns a guess at the note's pitch. There is none while the string is sharp from the pick, once the note is
    /// old, or if it has moved away.
    pub fn guess(&self) -> Option<Guess> {
        let swing = self.highest - self.lowest;
        let is_centred = swing < WIDEST_SWING_SEMITONES;
        (self.is_attack() || is_centred && CENTRED_MS.contains(&self.age_ms)).then(|| Guess {
            pitch: self.centre - self.expected,
            doubt: DOUBT_SEMITONES + swing * VIBRATO_ERROR_MS / self.centre_ms.max(VIBRATO_ERROR_MS),
        })
    }

    /// The pitch if it is at rest, or else the centre of a vibrato once that is known.
    pub fn resting_pitch(&self) -> Option<f32> {
        let has_centre =
            !self.is_attack() && self.guess().is_some_and(|guess| guess.doubt < CENTRE_SEMITONES);
        if self.still_ms > STILL_MS { Some(self.last) } else { has_centre.then_some(self.centre) }
    }

    /// Semitones by which the last notes suggest that this one is sharp.
    pub fn expected(&self) -> f32 {
        self.expected
    }
}
