//! Decides, hop by hop, when to believe the network, and holds the last note until then.
//!
//! Another note is confirmed by a cumulative sum, or CUSUM (Page, 1954), so the likelier it is, the less
//! time it needs:
//!
//! ```text
//! evidence_ms = max(0, evidence_ms + (probability - threshold) * hop_ms)
//! ```

use super::candidates::{Candidates, Measured};
use super::correlation::Memory;
use super::estimate::Estimate;
use super::fading::Fading;
use super::hum_guard::HumGuard;
use super::network::Network;
use super::pace::measuring_grid;
use super::refinement::{PeriodRefiner, Sound};
use crate::input::InputHistory;
use crate::math::notes::hertz;
use crate::timing::Timing;

/// A move of more than this in one hop is another note. It is short of a fret, and beyond any bend.
const LEAP_SEMITONES: f32 = 0.6;
/// The evidence that confirms another note. Less, or lower thresholds, settle sooner and take more
/// scrapes for notes.
const CONFIRMING_EVIDENCE_MS: f32 = 0.4;
/// The threshold at an onset, and what it falls to by two periods and [`THRESHOLD_FALL_MS`] later. A string's
/// first swings, against the frets, can repeat well at the wrong pitch.
const ONSET_THRESHOLD: f32 = 0.9;
const FALLEN_THRESHOLD: f32 = 0.35;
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
/// Below this power, 66 dB under full scale, or this share of the hum's, there is most likely only noise. A note
/// is followed on down, but a new one must be clear, and is looked for only every [`RECHECK_MS`].
pub(super) const QUIET_POWER: f32 = 2.5e-7;
const QUIET_HUM_SHARE: f32 = 0.1;
/// The evidence for a note that noise often mimics: a quiet one, or a whistle, which may be a finger's squeak.
const DOUBTFUL_EVIDENCE_MS: f32 = 2.5;
/// The clarity that a note below the network's range needs. Rumble and chords have less.
const DEEP_CLARITY: f32 = 0.7;
/// Below this power, 110 dB under full scale, or this share of the hum's, there is nothing to follow.
const SILENT_POWER: f32 = 1e-11;
const SILENT_HUM_SHARE: f32 = 1e-3;
/// A quiet sound with this share of the recent power, which decays with this time constant, has been muted.
/// The correlation would still show its note.
const MUTED_SHARE: f32 = 0.01;
const MUTE_MS: f32 = 20.0;
/// Hum with this share of the note's power would bend it by a tenth of a cent or more.
const BENDING_HUM_SHARE: f32 = 1e-4;
/// A note that is sinking into noise is held while it has this clarity over the long memory.
const FAINTEST_CLARITY: f32 = 0.4;
/// While a note above this one sounds, none below 37 Hz is looked for. Such a one could be taken for its octave.
const DEEP_NOTES_OCTAVE: f32 = 39.0;
/// The instant note's slope is smoothed over this time.
const SLOPE_MS: f32 = 5.0;

/// What the tracker knows. Notes are MIDI numbers with fractions, at A = 440 Hz.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Pitch {
    /// The last note that was sure. It holds through chords, noise and silence.
    pub note: Option<f32>,
    /// The note as measured over the shortest time: less steady, but in step with the frame's centre.
    pub instant_note: f32,
    /// How periodic the sound is, from 0 to 1.
    pub confidence: f32,
    /// Whether `note` is sounding now.
    pub is_voiced: bool,
    /// Whether a new sound has begun whose note may yet be found.
    pub is_pending: bool,
    /// Whether the note is sinking into noise, or did so, and so has not given way to another if it is lost.
    pub is_fading: bool,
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
    /// By how much the frame's centre is later than that of the tracker's own grid.
    lead_ms: f32,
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
    recent_power: f32,
    fading: Fading,
    /// The instant note as it was last measured, and its slope in semitones a millisecond.
    instant_note: f32,
    instant_slope: f32,
    hum_guard: HumGuard,
    unconfirmed: Unconfirmed,
    pitch: Pitch,
}

impl Tracker {
    pub fn new(timing: Timing) -> Self {
        let lookahead = timing.lookahead;
        let (timing, stride) = measuring_grid(timing);
        Self {
            timing,
            stride,
            waiting_hops: 0,
            hop_ms: 1000.0 / timing.hop_rate() as f32,
            lead_ms: 1000.0 * (timing.lookahead - lookahead) as f32 / timing.sample_rate as f32,
            candidates: Candidates::new(timing),
            network: Network::trained(),
            refiner: PeriodRefiner::new(timing),
            sound_ms: 0.0,
            note_ms: 0.0,
            recheck_ms: 0.0,
            rough_note: 0.0,
            meant_note: 0.0,
            recent_power: 0.0,
            fading: Fading::NEW_NOTE,
            instant_note: 0.0,
            instant_slope: 0.0,
            hum_guard: HumGuard::default(),
            unconfirmed: Unconfirmed::default(),
            pitch: Pitch { is_pending: true, ..Pitch::default() },
        }
    }

    pub fn reset(&mut self) {
        self.candidates.reset();
        (self.pitch, self.waiting_hops, self.recent_power, self.hum_guard) = Default::default();
        self.begin_sound(0.0);
    }

    /// As [`Self::reset`], and the last note and its level are forgotten too.
    pub fn start(&mut self) {
        self.reset();
        self.candidates.forget_level();
        (self.note_ms, self.rough_note, self.meant_note, self.instant_note, self.instant_slope) =
            Default::default();
        self.fading = Fading::NEW_NOTE;
    }

    pub fn pitch(&self) -> Pitch {
        self.pitch
    }

    /// Hears the newest hop.
    pub fn listen(&mut self, input: &InputHistory) {
        let is_picked = input.onset_age() <= self.timing.hop
            && (self.pitch.is_pending || self.note_ms + self.hop_ms > SETTLING_MS);
        self.waiting_hops = (self.waiting_hops + 1) % self.stride;
        if self.waiting_hops > 0 {
            // A pick cannot wait: the voices have only the lookahead in which to get out of its way.
            if is_picked && input.onset_age() <= self.waiting_hops * self.timing.hop / self.stride {
                self.begin_sound(0.0);
                self.pitch.is_voiced = false;
            }
            if self.pitch.is_voiced {
                self.extrapolate();
            }
            return;
        }
        let is_held = self.pitch.is_voiced || self.pitch.is_fading && self.is_quiet();
        let is_deep = if is_held { self.rough_note < DEEP_NOTES_OCTAVE } else { !self.is_quiet() };
        self.candidates.listen(input.full(), is_deep);
        self.hum_guard.listen(self.candidates.power().max(self.candidates.bands.hum.power()), self.hop_ms);
        self.recent_power = self.candidates.power().max(self.recent_power * (1.0 - self.hop_ms / MUTE_MS));
        self.pitch.is_fading &= !self.is_muted();
        self.sound_ms += self.hop_ms;
        self.note_ms += self.hop_ms;
        self.recheck_ms -= self.hop_ms;
        if is_picked {
            self.begin_sound(self.hop_ms * input.onset_age() as f32 / self.timing.hop as f32);
        }
        self.pitch.is_pending &= self.sound_ms <= PENDING_MS;
        let is_resting = !self.pitch.is_voiced && self.recheck_ms > 0.0 && self.is_quiet();
        self.pitch.is_voiced =
            !self.is_silent() && !is_resting && (self.follow_by_clarity() || self.follow_by_network());
        if self.pitch.is_voiced {
            self.measure(input);
            self.watch_level();
        } else if self.is_quiet() {
            self.rest(is_resting);
        }
        let is_played = self.pitch.is_voiced && !self.hum_guard.is_suspect;
        self.candidates.bands.hum.learn(self.pitch.note.filter(|_| is_played).map(hertz));
    }

    fn is_quiet(&self) -> bool {
        self.candidates.power() < QUIET_POWER.max(QUIET_HUM_SHARE * self.candidates.bands.hum.power())
    }

    fn is_muted(&self) -> bool {
        self.is_quiet() && self.candidates.power() < MUTED_SHARE * self.recent_power
    }

    fn is_silent(&self) -> bool {
        self.is_muted()
            || self.candidates.power()
                < SILENT_POWER.max(SILENT_HUM_SHARE * self.candidates.bands.hum.power())
    }

    /// Takes a quiet hop with no note. Unless the last note is still there under the noise, whatever comes next is new.
    fn rest(&mut self, was_resting: bool) {
        let recheck_ms = match was_resting {
            true => self.recheck_ms,
            false if self.unconfirmed.evidence_ms > 0.0 => 0.0,
            false => RECHECK_MS,
        };
        if !self.pitch.is_fading {
            self.begin_sound(0.0);
        }
        (self.recheck_ms, self.pitch.confidence) = (recheck_ms, 0.0);
    }

    /// Finds out whether the held note is fading, or is hum after all.
    fn watch_level(&mut self) {
        let (power, hum) = (self.candidates.power(), &self.candidates.bands.hum);
        self.fading.hear(power, self.pitch.confidence, self.hop_ms);
        self.pitch.is_fading = self.fading.is_sinking(self.note_ms, power < hum.power());
        let note = self.pitch.note.unwrap_or(self.rough_note);
        if self.hum_guard.exposes(hum, note, self.note_ms, self.fading.share) {
            self.begin_sound(0.0);
            self.pitch.is_voiced = false;
        }
    }

    fn begin_sound(&mut self, age_ms: f32) {
        if !self.pitch.is_pending {
            self.unconfirmed = Unconfirmed::default();
        }
        (self.sound_ms, self.recheck_ms) = (age_ms, 0.0);
        (self.pitch.is_pending, self.pitch.is_fading) = (true, false);
    }

    /// Follows a sure note by its clarity alone. Returns whether that will do.
    fn follow_by_clarity(&mut self) -> bool {
        if self.recheck_ms <= 0.0 || !self.pitch.is_voiced {
            return false;
        }
        let Measured { note, clarity } = self.candidates.nearest(self.rough_note, Memory::Short);
        if clarity > SURE_CLARITY {
            (self.rough_note, self.pitch.confidence) = (note, clarity.min(1.0));
        }
        clarity > SURE_CLARITY
    }

    /// Runs the network. Follows the held note, or moves to another that is confirmed, and returns whether
    /// either sounds.
    fn follow_by_network(&mut self) -> bool {
        // The network is unsure of a deep note, so that also stands by its clarity.
        let deep =
            (self.pitch.is_voiced && !self.pitch.is_pending && self.candidates.is_deep(self.rough_note))
                .then(|| self.candidates.nearest(self.rough_note, Memory::Short))
                .filter(|found| found.clarity > HELD_CLARITY)
                .map(|found| Estimate::unclassified(found, 0.0));
        let is_whistling = !self.pitch.is_pending && self.candidates.is_whistle(self.rough_note);
        let whistle = self.candidates.whistle(is_whistling);
        let candidates = if whistle.is_some() { &[] } else { self.candidates.find() };
        let estimates = candidates.iter().zip(self.network.classify(candidates)).map(Estimate::new);
        let estimates = estimates
            .filter(|estimate| deep.is_none_or(|deep| estimate.clarity > deep.clarity.min(SURE_CLARITY)))
            .chain(whistle.map(|found| Estimate::unclassified(found, 1.0)))
            .chain(deep);
        let by_probability = |a: &Estimate, b: &Estimate| a.probability.total_cmp(&b.probability);
        let is_held = |estimate: &Estimate| {
            self.pitch.note.is_some() && (estimate.note - self.rough_note).abs() < LEAP_SEMITONES
        };
        let held = estimates.clone().filter(is_held).max_by(by_probability);
        let Some(best) = estimates.max_by(by_probability) else {
            self.pitch.confidence = 0.0;
            return false;
        };
        (self.pitch.confidence, self.recheck_ms) = (best.clarity, 0.0);
        let is_new = !is_held(&best)
            || (self.pitch.is_pending && self.sound_ms > STALE_MS + 1000.0 / hertz(best.note));
        if !is_new {
            self.unconfirmed = Unconfirmed::default();
        }
        let measured = self.candidates.nearest(best.note, Memory::Short).note;
        let is_hum = self.hum_guard.refuses(&self.candidates.bands.hum, measured, self.hop_ms);
        let estimate = if is_new && !is_hum && self.is_confirmed(best) {
            (self.note_ms, self.meant_note, self.pitch.is_pending) = (0.0, best.meant_note, false);
            (self.fading, self.hum_guard.is_suspect) = (Fading::NEW_NOTE, false);
            best
        } else {
            let is_sounding =
                |held: &Estimate| held.probability > HELD_PROBABILITY || held.clarity > HELD_CLARITY;
            let Some(held) = held.filter(|held| !self.pitch.is_pending && is_sounding(held)) else {
                return self.follow_into_noise();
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

    /// Follows a fading note that the network has lost. Returns whether it still sounds.
    fn follow_into_noise(&mut self) -> bool {
        if !self.pitch.is_fading || self.pitch.confidence > HELD_CLARITY {
            return false;
        }
        let clarity = self.candidates.nearest(self.rough_note, Memory::Long).clarity;
        self.pitch.confidence = clarity.clamp(0.0, 1.0);
        clarity > FAINTEST_CLARITY
    }

    /// Adds this hop to the evidence for another note, and returns whether that is enough.
    fn is_confirmed(&mut self, estimate: Estimate) -> bool {
        if self.is_quiet() && estimate.clarity < HELD_CLARITY
            || self.candidates.is_deep(estimate.note) && estimate.clarity < DEEP_CLARITY
        {
            self.unconfirmed = Unconfirmed::default();
            return false;
        }
        let fall_ms = 2000.0 / hertz(estimate.note) + THRESHOLD_FALL_MS;
        let fall = (self.sound_ms / fall_ms).min(1.0).powi(2);
        let threshold = if self.sound_ms < PENDING_MS.max(fall_ms + THRESHOLD_FALL_MS) {
            ONSET_THRESHOLD + fall * (FALLEN_THRESHOLD - ONSET_THRESHOLD)
        } else {
            LEGATO_THRESHOLD
        };
        let Unconfirmed { note, evidence_ms } = std::mem::take(&mut self.unconfirmed);
        let so_far_ms = if (estimate.note - note).abs() < LEAP_SEMITONES { evidence_ms } else { 0.0 };
        let evidence_ms = (so_far_ms + (estimate.probability - threshold) * self.hop_ms).max(0.0);
        let is_faint = self.is_quiet() || self.pitch.is_fading && estimate.clarity < HELD_CLARITY;
        let is_doubtful = is_faint || self.candidates.is_whistle(estimate.note);
        let needed_ms = if is_doubtful { DOUBTFUL_EVIDENCE_MS } else { CONFIRMING_EVIDENCE_MS };
        if evidence_ms < needed_ms {
            self.unconfirmed = Unconfirmed { note: estimate.note, evidence_ms };
        }
        evidence_ms >= needed_ms
    }

    fn measure(&mut self, input: &InputHistory) {
        let rough = |memory: Memory| self.candidates.nearest(self.rough_note, memory).note;
        let bands = &self.candidates.bands;
        let sound = if bands.hum.power() > BENDING_HUM_SHARE * self.candidates.power() {
            Sound { channels: std::slice::from_ref(&bands.whole), rate: 2.0 * self.timing.low_rate() }
        } else {
            Sound { channels: input.full(), rate: self.timing.sample_rate }
        };
        let steady = self.refiner.steady(sound, rough(Memory::Long), self.note_ms);
        let meant_share = (2.0 - self.note_ms / SETTLING_MS).clamp(0.0, 1.0);
        let instant = if self.pitch.is_fading {
            steady
        } else {
            self.refiner.instant(sound, rough(Memory::Short), self.note_ms)
        };
        let (last, slope) = (self.instant_note, self.instant_slope);
        let slope = slope + (instant - last - slope * self.hop_ms) / SLOPE_MS;
        (self.instant_note, self.instant_slope) =
            (instant, if self.pitch.is_fading || self.note_ms < SETTLING_MS { 0.0 } else { slope });
        self.pitch.note = Some(steady + meant_share * (self.meant_note - steady));
        self.extrapolate();
    }

    /// Carries the instant note on to the frame's centre, where the shifter's hops are shorter than the tracker's.
    fn extrapolate(&mut self) {
        let ahead_ms = self.lead_ms + self.hop_ms * self.waiting_hops as f32 / self.stride as f32;
        self.pitch.instant_note = self.instant_note + self.instant_slope * ahead_ms;
    }
}
