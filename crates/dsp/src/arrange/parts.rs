//! Voices, parted by note. A voice that moves a chord's notes by different intervals is rendered as one
//! part for each interval, and each part plays only its own notes' shares of the partials.

use super::note::MAX_VOICES;
use super::voice::{Voice, Voices};
use crate::listen::CLAIMANTS;
use crate::math::notes::note_of;
use crate::math::ramp::FADE_MS;
use crate::timing::Timing;

/// Each voice has one part of its own, and all share this many more for their other intervals. Three voices in a
/// pentatonic scale need nine.
const FURTHER_PARTS: usize = 10;
pub(crate) const PARTS: usize = MAX_VOICES + FURTHER_PARTS;
/// A part with no note runs on for this long, so that it has the attack of its next one.
const LINGER_MS: f32 = 1000.0;
/// By this time a part with no note is silent, and may be assigned another interval.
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

/// The pitch that Tune or MIDI pulls each note of a chord to, partial by partial.
#[derive(Clone, Copy, Debug)]
pub(crate) struct PitchTargets {
    /// The index of the voice whose notes are pulled.
    pub voice: usize,
    pub notes_hz: [Option<f32>; CLAIMANTS],
    /// The share of the way that a note is pulled, and the time constant of that pull.
    pub amount: f32,
    pub speed_ms: f32,
}

/// What a mode asks of each note.
pub(crate) struct Routing {
    /// What each voice does with each note, for the voices that the mode has.
    pub moves: [Option<[Move; CLAIMANTS]>; MAX_VOICES],
    /// The notes that sound as they are played, if Range is set.
    pub outside_range: Option<Weights>,
    pub pitch_targets: Option<PitchTargets>,
    /// The notes that are not yet heard to have a pitch, and so may change parts at once.
    pub is_young: [bool; CLAIMANTS],
}

/// One interval of one voice, as the vocoder renders it. The default is silent.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Part {
    pub voice: Voice,
    /// How much it plays of each note. A part with no weights plays everything.
    pub weights: Option<Weights>,
    pub is_tuned: bool,
}

/// What is kept of a part from hop to hop.
#[derive(Clone, Copy)]
struct PartState {
    voice: usize,
    semitones: i32,
    weights: Weights,
    /// Hops since it had a note.
    idle_hops: usize,
}

impl PartState {
    const fn whole(voice: usize) -> Self {
        Self { voice, semitones: 0, weights: [1.0; CLAIMANTS], idle_hops: 0 }
    }

    const fn empty(voice: usize, semitones: i32) -> Self {
        Self { voice, semitones, weights: [0.0; CLAIMANTS], idle_hops: usize::MAX }
    }

    /// Returns this part's voice, moved by the part's interval.
    fn voice_of(&self, voices: &Voices, is_heard: bool) -> Voice {
        let (voice, ratio) =
            (voices.get(self.voice).copied().unwrap_or_default(), (self.semitones as f32 / 12.0).exp2());
        Voice {
            ratio: voice.ratio * ratio,
            formant_ratio: voice.formant_ratio * ratio,
            gains: if is_heard { voice.gains } else { [0.0; 2] },
        }
    }

    /// Moves each weight toward the wanted one, by no more than its step.
    fn approach(&mut self, wanted: Weights, steps: &Weights) {
        for ((weight, wanted), &step) in self.weights.iter_mut().zip(wanted).zip(steps) {
            *weight = wanted.clamp(*weight - step, *weight + step);
        }
        self.idle_hops = if self.weights == [0.0; CLAIMANTS] { self.idle_hops.saturating_add(1) } else { 0 };
    }
}

pub(crate) struct PartBank {
    timing: Timing,
    states: [PartState; PARTS],
    outside_range: PartState,
    /// Which voices were silent in the last hop. Their parts need no fade.
    was_silent: [bool; MAX_VOICES],
    /// Whether any voice treats some notes differently from others.
    is_parting: bool,
    is_starting: bool,
    parts: [Part; PARTS],
    pitch_targets: Option<PitchTargets>,
}

impl PartBank {
    pub fn new(timing: Timing) -> Self {
        Self {
            timing,
            states: std::array::from_fn(|index| {
                if index < MAX_VOICES { PartState::whole(index) } else { PartState::empty(MAX_VOICES, 0) }
            }),
            outside_range: PartState::empty(0, 0),
            was_silent: [true; MAX_VOICES],
            is_parting: false,
            is_starting: true,
            parts: Default::default(),
            pitch_targets: None,
        }
    }

    pub fn is_parting(&self) -> bool {
        self.is_parting
    }

    pub fn parts(&self) -> &[Part] {
        &self.parts[..if self.is_parting { PARTS } else { MAX_VOICES }]
    }

    /// Parts other voices as the last ones were parted. They must differ from those only in pitch and pan.
    pub fn of_other_voices(&self, voices: &Voices) -> [Part; PARTS] {
        std::array::from_fn(|index| {
            let part = self.parts[index];
            Part { voice: self.states[index].voice_of(voices, !part.voice.is_silent()), ..part }
        })
    }

    /// The part of the player's own `guitar` that lies outside Range, while there is any to play or to fade.
    pub fn outside_range(&self, guitar: Voice) -> Option<Part> {
        let weights = Some(self.outside_range.weights);
        self.has_notes_outside_range().then_some(Part { voice: guitar, weights, is_tuned: false })
    }

    fn has_notes_outside_range(&self) -> bool {
        self.outside_range.idle_hops < self.timing.hops(SILENT_MS)
    }

    pub fn pitch_targets(&self) -> Option<&PitchTargets> {
        self.pitch_targets.as_ref()
    }

    /// The MIDI notes at which the note with this index, played at this pitch, now sounds.
    pub fn pitches_of(&self, index: usize, pitch: f32, guitar: Voice) -> impl Iterator<Item = f32> {
        let pull = self.pitch_targets.and_then(|pitch_targets| {
            Some(pitch_targets.amount * (note_of(pitch_targets.notes_hz[index]?) - pitch))
        });
        let has_it = move |part: &Part| {
            !part.voice.is_silent() && part.weights.is_none_or(|weights| weights[index] > 0.0)
        };
        let parts = self.parts().iter().copied().chain(self.outside_range(guitar)).filter(has_it);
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
        self.outside_range
            .approach(routing.and_then(|routing| routing.outside_range).unwrap_or_default(), &steps);
        self.pitch_targets = routing.and_then(|routing| routing.pitch_targets);
        let tuned_voice = self.pitch_targets.map(|pitch_targets| pitch_targets.voice);

        for (voice, sound) in voices.iter().enumerate() {
            let steps = if self.was_silent[voice] { [1.0; CLAIMANTS] } else { steps };
            let moves = routing.map_or(Some([Move::NONE; CLAIMANTS]), |routing| routing.moves[voice]);
            // A voice that the mode has dropped fades out with the notes that it had.
            let Some(moves) = moves.or(sound.is_silent().then_some([Move::NONE; CLAIMANTS])) else {
                continue;
            };
            for step in moves.iter().filter(|step| step.gain > 0.0) {
                self.assign_part(voice, step.semitones);
            }
            for state in self.states.iter_mut().filter(|state| state.voice == voice) {
                state.approach(
                    moves.map(|step| if step.semitones == state.semitones { step.gain } else { 0.0 }),
                    &steps,
                );
                if self.was_silent[voice] && state.idle_hops > 0 {
                    state.idle_hops = usize::MAX;
                }
            }
        }

        let linger = self.timing.hops(if routing.is_some() { LINGER_MS } else { SILENT_MS });
        self.is_parting = routing.is_some() || self.has_notes_outside_range();
        for (index, (part, state)) in self.parts.iter_mut().zip(&self.states).enumerate() {
            let is_whole = state.weights == [1.0; CLAIMANTS];
            *part = Part {
                voice: state.voice_of(voices, state.idle_hops < linger),
                weights: Some(state.weights).filter(|_| !is_whole),
                is_tuned: tuned_voice == Some(state.voice),
            };
            self.is_parting |= if index < MAX_VOICES { !is_whole } else { state.idle_hops < linger };
        }
    }

    /// Assigns a voice's interval the spare part that has been silent longest, unless it has one.
    fn assign_part(&mut self, voice: usize, semitones: i32) {
        if !self.states.iter().any(|state| (state.voice, state.semitones) == (voice, semitones)) {
            let spare = self.states[MAX_VOICES..].iter_mut().max_by_key(|state| state.idle_hops);
            if let Some(state) = spare.filter(|state| state.idle_hops >= self.timing.hops(SILENT_MS)) {
                *state = PartState { idle_hops: 0, ..PartState::empty(voice, semitones) };
            }
        }
    }
}
