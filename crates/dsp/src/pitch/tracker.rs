//! Decides, hop by hop, when to believe the network, and holds the last note until then.
//!
//! Another note is confirmed by a cumulative sum, or CUSUM (Page, 1954), so the likelier it is, the less
//! time it needs:
//!
//! ```text
//! evidence_ms = max(0, evidence_ms + (probability - threshold) * hop_ms)
//! ```

use super::candidates::{Candidate, Candidates};
use super::correlation::Memory;
use super::network::{Network, Prediction};
use super::notes::hertz;
use super::pace::measuring_grid;
use super::refinement::PeriodRefiner;
use crate::input::Source;
use crate::timing::Timing;

/// A move of more than this in one hop is another note. It is short of a fret, and beyond any bend.
const LEAP_SEMITONES: f32 = 0.6;
/// The evidence that confirms another note. Less, or lower thresholds, settle sooner and take more
/// scrapes for notes.
const CONFIRMING_EVIDENCE_MS: f32 = 0.4;
/// The threshold at an onset, and what it falls to by two periods and [`THRESHOLD_FALL_MS`] later. A string's
/// first swings, against the frets, can repeat well at the wrong pitch.
const ONSET_THRESHOLDS: (f32, f32) = (0.9, 0.35);
const THRESHOLD_FALL_MS: f32 = 7.0;
/// The threshold with no onset. It stays high, since nothing else says that the note has changed.
const LEGATO_THRESHOLD: f32 = 0.8;
/// For a period and this long after an onset, which is about the short memory's least time constant, the
/// held note's probability is still that of the old sound.
const STALE_MS: f32 = 2.0;
/// The held note is still sounding while it has this probability, or else this clarity. Lower values hold
/// a fading note for longer, and are slower to notice a chord.
const HELD_PROBABILITY: f32 = 0.2;
const HELD_CLARITY: f32 = 0.9;
/// While the held note has this probability and this clarity, the network runs only this often. That saves
/// CPU, but a slur to the octave above, which keeps the clarity, may be found so much later.
const SURE_PROBABILITY: f32 = 0.9;
const SURE_CLARITY: f32 = 0.95;
const RECHECK_MS: f32 = 12.0;
/// A sound with no pitch this long after its onset is a chord or noise. A bass's low E needs 56 ms for its
/// threshold to fall; any longer keeps the voices that need the pitch waiting.
const PENDING_MS: f32 = 70.0;
/// For this long a new note is the one that the network takes to be meant, and in as long again it becomes the
/// measured one. Its second period can look like an onset beside its first, and does not start it over.
const SETTLING_MS: f32 = 30.0;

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

/// A candidate, and what the network made of it.
#[derive(Clone, Copy)]
struct Estimate {
    note: f32,
    clarity: f32,
    probability: f32,
    meant_note: f32,
}

impl Estimate {
    fn new((&Candidate { note, clarity, .. }, prediction): (&Candidate, &Prediction)) -> Self {
        Self {
            note,
            clarity: clarity.clamp(0.0, 1.0),
            probability: prediction.probability,
            meant_note: note + prediction.offset_semitones,
        }
    }
}

/// A note other than the held one, and the evidence for it so far.
#[derive(Clone, Copy, Default)]
struct Unconfirmed {
    note: f32,
    evidence_ms: f32,
}

pub(crate) struct Tracker {
    /// The tracker's own grid, the shifter's hops in one of its own, and those heard since the last.
    timing: Timing,
    stride: usize,
    waiting_hops: usize,
    hop_ms: f32,
    pub(super) candidates: Candidates,
    network: Network,
    refiner: PeriodRefiner,
    /// Milliseconds since the present sound began, since its note was found, and until the network must run.
    sound_ms: f32,
    note_ms: f32,
    recheck_ms: f32,
    /// The held note as the autocorrelation last saw it, and as the network takes it to be meant.
    rough_note: f32,
    meant_note: f32,
    unconfirmed: Unconfirmed,
    pitch: Pitch,
}

impl Tracker {
    pub fn new(timing: Timing) -> Self {
        let (timing, stride) = measuring_grid(timing);
        Self {
            timing,
            stride,
            waiting_hops: 0,
            hop_ms: 1000.0 / timing.hop_rate() as f32,
            candidates: Candidates::new(timing),
            network: Network::trained(),
            refiner: PeriodRefiner::new(timing),
            sound_ms: 0.0,
            note_ms: 0.0,
            recheck_ms: 0.0,
            rough_note: 0.0,
            meant_note: 0.0,
            unconfirmed: Unconfirmed::default(),
            pitch: Pitch { is_pending: true, ..Pitch::default() },
        }
    }

    pub fn reset(&mut self) {
        self.candidates.reset();
        (self.pitch, self.waiting_hops) = (Pitch::default(), 0);
        self.begin_sound(0.0);
    }

    pub fn pitch(&self) -> Pitch {
        self.pitch
    }

    /// Hears the newest hop.
    pub fn listen(&mut self, source: &Source) {
        let is_picked = source.onset_age() <= self.timing.hop
            && (self.pitch.is_pending || self.note_ms + self.hop_ms > SETTLING_MS);
        self.waiting_hops = (self.waiting_hops + 1) % self.stride;
        if self.waiting_hops > 0 {
            // A pick cannot wait: the voices have only the lookahead in which to get out of its way.
            if is_picked && source.onset_age() <= self.waiting_hops * self.timing.hop / self.stride {
                self.begin_sound(0.0);
                self.pitch.is_voiced = false;
            }
            return;
        }
        self.candidates.listen(source.full());
        self.sound_ms += self.hop_ms;
        self.note_ms += self.hop_ms;
        self.recheck_ms -= self.hop_ms;
        if is_picked {
            self.begin_sound(self.hop_ms * source.onset_age() as f32 / self.timing.hop as f32);
        }
        self.pitch.is_pending &= self.sound_ms <= PENDING_MS;
        self.pitch.is_voiced = self.follow_by_clarity() || self.follow_by_network();
        if self.pitch.is_voiced {
            self.measure(source);
        }
    }

    fn begin_sound(&mut self, age_ms: f32) {
        if !self.pitch.is_pending {
            self.unconfirmed = Unconfirmed::default();
        }
        (self.sound_ms, self.recheck_ms, self.pitch.is_pending) = (age_ms, 0.0, true);
    }

    /// Follows a sure note by its clarity alone. Gives whether that will do.
    fn follow_by_clarity(&mut self) -> bool {
        if self.recheck_ms <= 0.0 {
            return false;
        }
        let (note, clarity) = self.candidates.nearest(self.rough_note, Memory::Short);
        if clarity > SURE_CLARITY {
            (self.rough_note, self.pitch.confidence) = (note, clarity.min(1.0));
        }
        clarity > SURE_CLARITY
    }

    /// Runs the network. Follows the held note, or moves to another that is confirmed, and gives whether
    /// either sounds.
    fn follow_by_network(&mut self) -> bool {
        let candidates = self.candidates.find();
        let estimates = candidates.iter().zip(self.network.classify(candidates)).map(Estimate::new);
        let by_probability = |a: &Estimate, b: &Estimate| a.probability.total_cmp(&b.probability);
        let is_held = |estimate: &Estimate| {
            self.pitch.note.is_some() && (estimate.note - self.rough_note).abs() < LEAP_SEMITONES
        };
        let held = estimates.clone().filter(is_held).max_by(by_probability);
        let Some(best) = estimates.max_by(by_probability) else {
            self.pitch.confidence = 0.0;
            self.begin_sound(0.0);
            return false;
        };
        (self.pitch.confidence, self.recheck_ms) = (best.clarity, 0.0);
        let is_new = !is_held(&best)
            || (self.pitch.is_pending && self.sound_ms > STALE_MS + 1000.0 / hertz(best.note));
        if !is_new {
            self.unconfirmed = Unconfirmed::default();
        }
        let estimate = if is_new && self.is_confirmed(best) {
            (self.note_ms, self.meant_note, self.pitch.is_pending) = (0.0, best.meant_note, false);
            best
        } else {
            let is_sounding =
                |held: &Estimate| held.probability > HELD_PROBABILITY || held.clarity > HELD_CLARITY;
            let Some(held) = held.filter(|held| !self.pitch.is_pending && is_sounding(held)) else {
                return false;
            };
            held
        };
        (self.rough_note, self.pitch.confidence) = (estimate.note, estimate.clarity);
        self.meant_note = self.meant_note.midpoint(estimate.meant_note);
        if estimate.probability > SURE_PROBABILITY && self.note_ms >= 2.0 * SETTLING_MS {
            self.recheck_ms = RECHECK_MS;
        }
        true
    }

    /// Adds this hop to the evidence for another note, and gives whether that is enough.
    fn is_confirmed(&mut self, estimate: Estimate) -> bool {
        let fall = (self.sound_ms / (2000.0 / hertz(estimate.note) + THRESHOLD_FALL_MS)).min(1.0).powi(2);
        let threshold = if self.sound_ms < PENDING_MS {
            ONSET_THRESHOLDS.0 + fall * (ONSET_THRESHOLDS.1 - ONSET_THRESHOLDS.0)
        } else {
            LEGATO_THRESHOLD
        };
        let Unconfirmed { note, evidence_ms } = std::mem::take(&mut self.unconfirmed);
        let so_far_ms = if (estimate.note - note).abs() < LEAP_SEMITONES { evidence_ms } else { 0.0 };
        let evidence_ms = (so_far_ms + (estimate.probability - threshold) * self.hop_ms).max(0.0);
        if evidence_ms < CONFIRMING_EVIDENCE_MS {
            self.unconfirmed = Unconfirmed { note: estimate.note, evidence_ms };
        }
        evidence_ms >= CONFIRMING_EVIDENCE_MS
    }

    fn measure(&mut self, source: &Source) {
        let rough = |memory: Memory| self.candidates.nearest(self.rough_note, memory).0;
        let steady = self.refiner.steady(source, rough(Memory::Long), self.note_ms);
        let meant_share = (2.0 - self.note_ms / SETTLING_MS).clamp(0.0, 1.0);
        self.pitch.instant_note = self.refiner.instant(source, rough(Memory::Short), self.note_ms);
        self.pitch.note = Some(steady + meant_share * (self.meant_note - steady));
    }
}
