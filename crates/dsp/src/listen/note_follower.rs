//! What the modes know of the playing: the note, its degree of the scale, and the last pick.

use super::intonation::Played;
use super::pitch::Pitch;
use super::quantiser::{Quantiser, Rules};
use crate::control::scale::NoteSet;
use crate::control::{ControlState, Mode};
use crate::timing::Timing;

/// How quickly voices that need the pitch get out of the way of a new note, and come back. They go
/// within the vocoder's delay if that is less, so they are silent by the time the note is played.
const DUCK_MS: f32 = 5.0;
/// When a note breaks off with no pick, another is expected for this long.
const DOUBT_MS: f32 = 40.0;
/// The strings of one strum are one pick.
const STRUM_MS: f32 = 90.0;
/// How long Tune holds its correction through a break in the voice.
const CORRECTION_HOLD_MS: f32 = 12.0;

pub(crate) struct NoteFollower {
    timing: Timing,
    quantiser: Quantiser,
    /// The played note, as a MIDI number at the Reference pitch.
    pub played: Option<f32>,
    /// From 0 while a new note is unknown to 1 once it is known, and whether that was 0 a hop ago.
    pub certainty: f32,
    was_unsure: bool,
    /// Semitones by which Tune moves the note.
    pub correction: f32,
    unvoiced_hops: usize,
    /// The input sample of the last pick.
    pub picked_at: Option<i64>,
}

impl NoteFollower {
    pub fn new(timing: Timing) -> Self {
        Self {
            timing,
            quantiser: Quantiser::default(),
            played: None,
            certainty: 0.0,
            was_unsure: true,
            correction: 0.0,
            unvoiced_hops: usize::MAX,
            picked_at: None,
        }
    }

    /// The note of the scale, or in Tune the held MIDI note, that the played one stands for.
    pub fn target(&self) -> Option<i32> {
        self.quantiser.note()
    }

    /// Whether voices that need the pitch were silent at the last frame, and may leap.
    pub fn was_unsure(&self) -> bool {
        self.was_unsure
    }

    pub fn take_onset(&mut self, sample: i64) {
        if self.picked_at.is_none_or(|last| sample - last > self.timing.samples(STRUM_MS) as i64) {
            self.picked_at = Some(sample);
        }
    }

    /// Takes one hop's pitch.
    pub fn take_pitch(&mut self, pitch: &Pitch, ControlState { settings, midi, .. }: &ControlState) {
        let hop_ms = 1000.0 / self.timing.hop_rate() as f32;
        let reference_semitones = settings.reference_semitones();
        self.played = pitch.note.map(|note| note - reference_semitones);
        self.was_unsure = self.certainty == 0.0;
        let is_changing =
            !pitch.is_voiced && !pitch.is_fading && self.unvoiced_hops < self.timing.hops(DOUBT_MS);
        let step = if pitch.is_pending || is_changing || self.played.is_none() {
            -(hop_ms / DUCK_MS).max(self.timing.hop as f32 / self.timing.vocoder_delay() as f32)
        } else {
            hop_ms / DUCK_MS
        };
        self.certainty = (self.certainty + step).clamp(0.0, 1.0);

        let is_tune_mode = settings.mode == Mode::Tune;
        let to_midi = is_tune_mode && midi.held.iter().any(Option::is_some);
        let bend = if to_midi { midi.bend * settings.bend_range } else { 0.0 };
        if let Some(played) = self.played {
            let rules =
                Rules { hysteresis_semitones: settings.hysteresis_cents / 100.0, by_fret: !is_tune_mode };
            let heard = Played { pitch: played - bend, hop_ms, is_voiced: pitch.is_voiced };
            if to_midi {
                let held = midi.held.iter().flatten().map(|held| i32::from(held.note));
                self.quantiser.follow(heard, held, rules);
            } else {
                let scale = if is_tune_mode { NoteSet::in_tune(settings) } else { NoteSet::of(settings) };
                self.quantiser.follow(heard, scale.around(played), rules);
            }
        }

        let hold = self.timing.hops(CORRECTION_HOLD_MS);
        self.unvoiced_hops = if pitch.is_voiced { 0 } else { self.unvoiced_hops.saturating_add(1) };
        if !is_tune_mode || (self.unvoiced_hops > hold && !pitch.is_fading) {
            self.correction = 0.0;
        } else if let Some(target) = self.target().filter(|_| pitch.is_voiced) {
            // A lag on the correction, not on the pitch: what moves faster than the lag is left alone.
            let wanted = target as f32 + bend - (pitch.instant_note - reference_semitones);
            self.correction =
                wanted + (self.correction - wanted) * (-hop_ms / settings.tune_speed_ms.max(0.2)).exp();
        }
    }
}
