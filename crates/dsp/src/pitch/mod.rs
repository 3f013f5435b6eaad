//! The pitch of single notes, from a bass's low E to above the 24th fret.
//!
//! Autocorrelation puts up a few candidates each hop, and the judge gives each a chance. The tracker
//! decides when to believe it, and measures the note closely at the full rate.

mod bands;
mod candidates;
mod correlation;
mod gauge;
mod harmonics;
mod judge;
mod stream;

/// What the fitting of the judge's weights needs.
pub mod tutoring {
    pub use super::candidates::{CLUES, Candidate};
    pub use super::judge::*;
    pub use super::stream::study;
}

use crate::input::Source;
use crate::timing::Timing;
use candidates::{Candidate, Candidates};
use correlation::Memory;
use gauge::Gauge;
use judge::{Judge, Verdict};
pub use stream::{PitchReading, PitchTracker};

/// A move of more semitones than this in one hop is another note, not a bend.
const LEAP: f32 = 0.6;
/// Another note is believed once its chance above a bar, times the time it lasts, comes to this many
/// milliseconds. Lower bars settle sooner, and take more scrapes for notes.
const PROOF_MS: f32 = 0.4;
/// The bar at a pick, and what it falls to by two periods and [`RIPENING_MS`] later. A string's first
/// swings, against the frets, can repeat well at the wrong pitch.
const PICKED_BARS: (f32, f32) = (0.9, 0.35);
const RIPENING_MS: f32 = 7.0;
/// The bar with no pick.
const SLURRED_BAR: f32 = 0.8;
/// The held note is still sounding while it has this chance, or else this clarity.
const HELD_CHANCE: f32 = 0.2;
const HELD_CLARITY: f32 = 0.9;
/// While the held note has this chance and this clarity, the judge is asked only this often, to save CPU.
const SURE_CHANCE: f32 = 0.9;
const SURE_CLARITY: f32 = 0.95;
const COASTING_MS: f32 = 12.0;
/// A sound with no pitch this long after its attack is a chord or noise.
const PATIENCE_MS: f32 = 70.0;
/// For this long a new note is the one that the judge takes to be meant, and in as long again it becomes the
/// measured one. Its second period can look like an attack beside its first, and does not start it over.
const YOUTH_MS: f32 = 30.0;

/// What the tracker knows. Notes are MIDI numbers with fractions, at A = 440 Hz.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Pitch {
    /// The last note that was sure. It holds through chords, noise and silence.
    pub note: Option<f32>,
    /// The same over the shortest time: less steady, but in step with the frame's centre.
    pub instant_note: f32,
    /// How periodic the sound is, from 0 to 1.
    pub confidence: f32,
    /// Whether `note` is sounding now.
    pub is_voiced: bool,
    /// Whether a new sound has begun whose note may yet be found.
    pub is_pending: bool,
}

/// A candidate, and what the judge made of it.
#[derive(Clone, Copy)]
struct Guess {
    note: f32,
    clarity: f32,
    chance: f32,
    meant_note: f32,
}

impl Guess {
    fn new((&Candidate { note, clarity, .. }, verdict): (&Candidate, &Verdict)) -> Self {
        Self {
            note,
            clarity: clarity.clamp(0.0, 1.0),
            chance: verdict.chance,
            meant_note: note + verdict.lean,
        }
    }
}

/// A note other than the held one, and what it has shown so far.
#[derive(Clone, Copy, Default)]
struct Challenger {
    note: f32,
    evidence_ms: f32,
}

pub(crate) struct Tracker {
    timing: Timing,
    hop_ms: f32,
    candidates: Candidates,
    judge: Judge,
    gauge: Gauge,
    /// Milliseconds since the present sound began, since its note was found, and until the judge must be asked.
    sound_ms: f32,
    note_ms: f32,
    coasting_ms: f32,
    /// The held note as the autocorrelation last saw it, and as the judge takes it to be meant.
    rough_note: f32,
    meant_note: f32,
    challenger: Challenger,
    pitch: Pitch,
}

impl Tracker {
    pub fn new(timing: Timing) -> Self {
        Self {
            timing,
            hop_ms: 1000.0 / timing.hop_rate() as f32,
            candidates: Candidates::new(timing),
            judge: Judge::fitted(),
            gauge: Gauge::new(timing),
            sound_ms: 0.0,
            note_ms: 0.0,
            coasting_ms: 0.0,
            rough_note: 0.0,
            meant_note: 0.0,
            challenger: Challenger::default(),
            pitch: Pitch { is_pending: true, ..Pitch::default() },
        }
    }

    pub fn reset(&mut self) {
        self.candidates.reset();
        self.pitch = Pitch::default();
        self.begin_sound(0.0);
    }

    pub fn pitch(&self) -> Pitch {
        self.pitch
    }

    /// Hears the newest hop.
    pub fn listen(&mut self, source: &Source) {
        self.candidates.listen(source.full());
        self.sound_ms += self.hop_ms;
        self.note_ms += self.hop_ms;
        self.coasting_ms -= self.hop_ms;
        if source.onset_age() <= self.timing.hop && (self.pitch.is_pending || self.note_ms > YOUTH_MS) {
            self.begin_sound(self.hop_ms * source.onset_age() as f32 / self.timing.hop as f32);
        }
        self.pitch.is_pending &= self.sound_ms <= PATIENCE_MS;
        self.pitch.is_voiced = self.coast() || self.consult();
        if self.pitch.is_voiced {
            self.measure(source);
        }
    }

    fn begin_sound(&mut self, age_ms: f32) {
        if !self.pitch.is_pending {
            self.challenger = Challenger::default();
        }
        (self.sound_ms, self.coasting_ms, self.pitch.is_pending) = (age_ms, 0.0, true);
    }

    /// Follows a sure note by its clarity alone. Gives whether that will do.
    fn coast(&mut self) -> bool {
        if self.coasting_ms <= 0.0 {
            return false;
        }
        let (note, clarity) = self.candidates.nearest(self.rough_note, Memory::Short);
        if clarity > SURE_CLARITY {
            (self.rough_note, self.pitch.confidence) = (note, clarity.min(1.0));
        }
        clarity > SURE_CLARITY
    }

    /// Asks the judge. Follows the held note, or moves to another that has proved itself, and gives whether either sounds.
    fn consult(&mut self) -> bool {
        let candidates = self.candidates.find();
        let guesses = candidates.iter().zip(self.judge.weigh(candidates)).map(Guess::new);
        let by_chance = |a: &Guess, b: &Guess| a.chance.total_cmp(&b.chance);
        let is_held =
            |guess: &Guess| self.pitch.note.is_some() && (guess.note - self.rough_note).abs() < LEAP;
        let held = guesses.clone().filter(is_held).max_by(by_chance);
        let Some(best) = guesses.max_by(by_chance) else {
            self.pitch.confidence = 0.0;
            self.begin_sound(0.0);
            return false;
        };
        (self.pitch.confidence, self.coasting_ms) = (best.clarity, 0.0);
        // For a period after a pick, the held note's chance is still that of the old sound.
        let is_news =
            !is_held(&best) || (self.pitch.is_pending && self.sound_ms > 2.0 + 1000.0 / hertz(best.note));
        if !is_news {
            self.challenger = Challenger::default();
        }
        let guess = if is_news && self.is_proved(best) {
            (self.note_ms, self.meant_note, self.pitch.is_pending) = (0.0, best.meant_note, false);
            best
        } else {
            let is_sounding = |held: &Guess| held.chance > HELD_CHANCE || held.clarity > HELD_CLARITY;
            let Some(held) = held.filter(|held| !self.pitch.is_pending && is_sounding(held)) else {
                return false;
            };
            held
        };
        (self.rough_note, self.pitch.confidence) = (guess.note, guess.clarity);
        self.meant_note = self.meant_note.midpoint(guess.meant_note);
        if guess.chance > SURE_CHANCE && self.note_ms >= 2.0 * YOUTH_MS {
            self.coasting_ms = COASTING_MS;
        }
        true
    }

    /// Adds this hop to the case for another note. The likelier it is, the less time it needs.
    fn is_proved(&mut self, guess: Guess) -> bool {
        let ripeness = (self.sound_ms / (2000.0 / hertz(guess.note) + RIPENING_MS)).min(1.0).powi(2);
        let bar = if self.sound_ms < PATIENCE_MS {
            PICKED_BARS.0 + ripeness * (PICKED_BARS.1 - PICKED_BARS.0)
        } else {
            SLURRED_BAR
        };
        let Challenger { note, evidence_ms } = std::mem::take(&mut self.challenger);
        let so_far_ms = if (guess.note - note).abs() < LEAP { evidence_ms } else { 0.0 };
        let evidence_ms = (so_far_ms + (guess.chance - bar) * self.hop_ms).max(0.0);
        if evidence_ms < PROOF_MS {
            self.challenger = Challenger { note: guess.note, evidence_ms };
        }
        evidence_ms >= PROOF_MS
    }

    fn measure(&mut self, source: &Source) {
        let rough = |memory: Memory| self.candidates.nearest(self.rough_note, memory).0;
        let steady = self.gauge.steady(source, rough(Memory::Long), self.note_ms);
        let youth = (2.0 - self.note_ms / YOUTH_MS).clamp(0.0, 1.0);
        self.pitch.instant_note = self.gauge.instant(source, rough(Memory::Short), self.note_ms);
        self.pitch.note = Some(steady + youth * (self.meant_note - steady));
    }
}

fn note(hertz: f32) -> f32 {
    69.0 + 12.0 * (hertz / 440.0).log2()
}

/// The frequency of a MIDI note at A = 440 Hz.
pub(crate) fn hertz(note: f32) -> f32 {
    440.0 * ((note - 69.0) / 12.0).exp2()
}
