//! Voices, parted by note. A voice that moves a chord's notes by different intervals is rendered as one
//! part for each interval, and each part plays only its own notes' shares of the partials.

use crate::analysis::CLAIMANTS;
use crate::math::ramp::FADE_MS;
use crate::pitch::note_of;
use crate::timing::Timing;
use crate::voice::{MAX_VOICES, Voice, Voices};

/// Each voice's own place, and these more for its other intervals. Three voices in a pentatonic scale need nine.
const FURTHER_PARTS: usize = 10;
pub(crate) const PARTS: usize = MAX_VOICES + FURTHER_PARTS;
/// A part with no note runs on for this long, so that it has the attack of its next one.
const LINGER_MS: f32 = 1000.0;
/// By this time a part with no note is silent, and may give up its place.
const SILENT_MS: f32 = 40.0;

/// How much a part plays of each heard note, and of what no note claims.
pub(crate) type Weights = [f32; CLAIMANTS];

/// What one voice does with one note, beyond its own interval.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Move {
    pub semitones: i32,
    pub gain: f32,
}

impl Move {
    pub const NONE: Self = Self { semitones: 0, gain: 1.0 };
    pub const SILENT: Self = Self { semitones: 0, gain: 0.0 };
}

/// Where each note is pulled to, partial by partial.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Tuning {
    pub targets_hz: [Option<f32>; CLAIMANTS],
    /// The share of the way, and the time constant.
    pub amount: f32,
    pub speed_ms: f32,
}

/// What a mode asks of each note.
pub(crate) struct Routing {
    /// For each voice that the mode has.
    pub moves: [Option<[Move; CLAIMANTS]>; MAX_VOICES],
    /// The notes that pass by the voices, if there is a range.
    pub as_played: Option<Weights>,
    /// The voice that is tuned, and how.
    pub tuning: Option<(usize, Tuning)>,
    /// The notes that are not yet heard to have a pitch, and so may change parts at once.
    pub is_young: [bool; CLAIMANTS],
}

/// One interval of one voice, as the vocoder renders it. The default is silent.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Part {
    pub voice: Voice,
    /// None for all that is played.
    pub weights: Option<Weights>,
    pub is_tuned: bool,
}

#[derive(Clone, Copy)]
struct Slot {
    voice: usize,
    semitones: i32,
    weights: Weights,
    /// Hops since it had a note.
    idle_hops: usize,
}

impl Slot {
    const fn whole(voice: usize) -> Self {
        Self { voice, semitones: 0, weights: [1.0; CLAIMANTS], idle_hops: 0 }
    }

    const fn empty(voice: usize, semitones: i32) -> Self {
        Self { voice, semitones, weights: [0.0; CLAIMANTS], idle_hops: usize::MAX }
    }

    /// Its voice at its interval.
    fn voice_of(&self, voices: &Voices, is_heard: bool) -> Voice {
        let (voice, ratio) =
            (voices.get(self.voice).copied().unwrap_or_default(), (self.semitones as f32 / 12.0).exp2());
        Voice {
            ratio: voice.ratio * ratio,
            formant_ratio: voice.formant_ratio * ratio,
            gains: if is_heard { voice.gains } else { [0.0; 2] },
        }
    }

    /// `steps` has how far each weight may move.
    fn approach(&mut self, wanted: Weights, steps: &Weights) {
        for ((weight, wanted), &step) in self.weights.iter_mut().zip(wanted).zip(steps) {
            *weight = wanted.clamp(*weight - step, *weight + step);
        }
        self.idle_hops = if self.weights == [0.0; CLAIMANTS] { self.idle_hops.saturating_add(1) } else { 0 };
    }
}

pub(crate) struct PartBank {
    timing: Timing,
    slots: [Slot; PARTS],
    as_played: Slot,
    /// Which voices were silent in the last hop. Their parts need no fade.
    was_silent: [bool; MAX_VOICES],
    /// Whether any voice is less than whole.
    is_parting: bool,
    is_starting: bool,
    parts: [Part; PARTS],
    tuning: Option<Tuning>,
}

impl PartBank {
    pub fn new(timing: Timing) -> Self {
        Self {
            timing,
            slots: std::array::from_fn(|place| {
                if place < MAX_VOICES { Slot::whole(place) } else { Slot::empty(MAX_VOICES, 0) }
            }),
            as_played: Slot::empty(0, 0),
            was_silent: [true; MAX_VOICES],
            is_parting: false,
            is_starting: true,
            parts: Default::default(),
            tuning: None,
        }
    }

    pub fn is_parting(&self) -> bool {
        self.is_parting
    }

    pub fn parts(&self) -> &[Part] {
        &self.parts[..if self.is_parting { PARTS } else { MAX_VOICES }]
    }

    /// The same parts, of voices that differ only in pitch and pan.
    pub fn of_other_voices(&self, voices: &Voices) -> [Part; PARTS] {
        std::array::from_fn(|place| {
            let part = self.parts[place];
            Part { voice: self.slots[place].voice_of(voices, !part.voice.is_silent()), ..part }
        })
    }

    /// The notes outside the range, while there are any to play or to fade.
    pub fn as_played(&self) -> Option<Part> {
        let voice = Voice { ratio: 1.0, formant_ratio: 1.0, gains: [1.0; 2] };
        let is_heard = self.as_played.idle_hops < self.timing.hops(SILENT_MS);
        is_heard.then_some(Part { voice, weights: Some(self.as_played.weights), is_tuned: false })
    }

    pub fn tuning(&self) -> Option<&Tuning> {
        self.tuning.as_ref()
    }

    /// The MIDI notes at which the note in this place, of this pitch, now sounds.
    pub fn pitches_of(&self, place: usize, pitch: f32) -> impl Iterator<Item = f32> {
        let pull =
            self.tuning.and_then(|tuning| Some(tuning.amount * (note_of(tuning.targets_hz[place]?) - pitch)));
        let has_it = move |part: &Part| {
            !part.voice.is_silent() && part.weights.is_none_or(|weights| weights[place] > 0.0)
        };
        let parts = self.parts().iter().copied().chain(self.as_played()).filter(has_it);
        parts.map(move |part| {
            pitch + pull.filter(|_| part.is_tuned).unwrap_or(0.0) + 12.0 * part.voice.ratio.log2()
        })
    }

    /// Takes a hop's voices. With no routing, each returns to being whole.
    pub fn follow(&mut self, voices: &Voices, routing: Option<&Routing>) {
        if self.is_parting || routing.is_some() {
            self.route(voices, routing);
        } else {
            self.parts.iter_mut().zip(voices).for_each(|(part, &voice)| part.voice = voice);
        }
        (self.was_silent, self.is_starting) = (voices.map(|voice| voice.is_silent()), false);
    }

    fn route(&mut self, voices: &Voices, routing: Option<&Routing>) {
        let fade = self.timing.hop_ms() / FADE_MS;
        let is_young = routing.map_or([false; CLAIMANTS], |routing| routing.is_young);
        let steps = is_young.map(|is_young| if is_young || self.is_starting { 1.0 } else { fade });
        self.as_played.approach(routing.and_then(|routing| routing.as_played).unwrap_or_default(), &steps);
        let tuned_voice;
        (tuned_voice, self.tuning) = routing.and_then(|routing| routing.tuning).unzip();

        for (voice, sound) in voices.iter().enumerate() {
            let steps = if self.was_silent[voice] { [1.0; CLAIMANTS] } else { steps };
            let moves = routing.map_or(Some([Move::NONE; CLAIMANTS]), |routing| routing.moves[voice]);
            // A voice that the mode has dropped fades out with the notes that it had.
            let Some(moves) = moves.or(sound.is_silent().then_some([Move::NONE; CLAIMANTS])) else {
                continue;
            };
            for step in moves.iter().filter(|step| step.gain > 0.0) {
                self.find_place(voice, step.semitones);
            }
            for slot in self.slots.iter_mut().filter(|slot| slot.voice == voice) {
                slot.approach(
                    moves.map(|step| if step.semitones == slot.semitones { step.gain } else { 0.0 }),
                    &steps,
                );
                if self.was_silent[voice] && slot.idle_hops > 0 {
                    slot.idle_hops = usize::MAX;
                }
            }
        }

        let linger = self.timing.hops(if routing.is_some() { LINGER_MS } else { SILENT_MS });
        self.is_parting = routing.is_some() || self.as_played().is_some();
        for (place, (part, slot)) in self.parts.iter_mut().zip(&self.slots).enumerate() {
            let is_whole = slot.weights == [1.0; CLAIMANTS];
            *part = Part {
                voice: slot.voice_of(voices, slot.idle_hops < linger),
                weights: Some(slot.weights).filter(|_| !is_whole),
                is_tuned: tuned_voice == Some(slot.voice),
            };
            self.is_parting |= if place < MAX_VOICES { !is_whole } else { slot.idle_hops < linger };
        }
    }

    /// Gives a voice's interval the place that has been silent longest, unless it has one.
    fn find_place(&mut self, voice: usize, semitones: i32) {
        if !self.slots.iter().any(|slot| (slot.voice, slot.semitones) == (voice, semitones)) {
            let spare = self.slots[MAX_VOICES..].iter_mut().max_by_key(|slot| slot.idle_hops);
            if let Some(slot) = spare.filter(|slot| slot.idle_hops >= self.timing.hops(SILENT_MS)) {
                *slot = Slot { idle_hops: 0, ..Slot::empty(voice, semitones) };
            }
        }
    }
}
