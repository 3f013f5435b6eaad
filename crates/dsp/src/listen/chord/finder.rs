//! From the network's frames to notes that keep their indices for as long as they sound.

use super::features::{FEATURES, Features, LOWEST_NOTE, NOTES, Row};
use super::network::{self, LOG_LEVEL, LOGIT, OFFSET, ROWS, STATE};
use super::spectra::Spectra;
use crate::input::InputHistory;
use crate::math::simd::{self, Kernels};
use crate::timing::Timing;

/// Low-band samples from one frame to the next: 8 ms, and a whole number of hops at every response.
const FRAME_SAMPLES: usize = 48;
/// Six strings, and four more for notes that are only likely.
pub(crate) const HEARD: usize = 10;
/// What can claim a partial: each heard note, and at the last index whatever none of them explains.
pub(crate) const CLAIMANTS: usize = HEARD + 1;
const STRINGS: usize = 6;
/// A note less likely than this is not kept.
const LEAST_PROBABILITY: f32 = 0.08;
/// A note is sure from this probability on, and stays so down to the second.
const SURE_PROBABILITY: f32 = 0.55;
const STILL_SURE_PROBABILITY: f32 = 0.3;
/// Pitches this close are one note: two semitones have both found it, or it has moved since the last frame.
const SAME_SEMITONES: f32 = 0.6;

/// One note that may be sounding.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct HeardNote {
    /// As a MIDI number, with A at 440 Hz.
    pub pitch: f32,
    pub probability: f32,
    /// Its amplitude over the loudest note's.
    pub level: f32,
    pub is_sure: bool,
    /// Whether this is the first frame in which it is heard.
    pub is_new: bool,
}

/// A note keeps its index for as long as it sounds.
pub(crate) type HeardNotes = [Option<HeardNote>; HEARD];

pub(crate) struct NoteFinder {
    kernels: Kernels,
    timing: Timing,
    since_frame: usize,
    spectra: Spectra,
    features: Features,
    weights: Vec<f32>,
    rows: Vec<Row>,
    notes: HeardNotes,
    is_reset: bool,
}

impl NoteFinder {
    pub fn new(timing: Timing) -> Self {
        Self {
            kernels: simd::kernels(),
            timing,
            since_frame: 0,
            spectra: Spectra::new(timing, Self::frame_ms(timing)),
            features: Features::new(),
            weights: network::trained_weights(),
            rows: vec![[0.0; NOTES]; ROWS],
            notes: [None; HEARD],
            is_reset: true,
        }
    }

    pub fn frame_ms(timing: Timing) -> f32 {
        (FRAME_SAMPLES / timing.low_hop) as f32 * timing.hop_ms()
    }

    /// Returns whether there was anything to forget.
    pub fn reset(&mut self) -> bool {
        let has_listened = !std::mem::replace(&mut self.is_reset, true);
        if has_listened {
            (self.since_frame, self.notes) = (0, [None; HEARD]);
            self.spectra.reset();
            self.rows[STATE].fill([0.0; NOTES]);
        }
        has_listened
    }

    pub fn notes(&self) -> &HeardNotes {
        &self.notes
    }

    /// Hears a hop. Returns whether that has completed a frame.
    pub fn listen(&mut self, input: &InputHistory) -> bool {
        let has_frame = self.extract_features(input).is_some();
        if has_frame {
            network::run(self.kernels, &self.weights, &mut self.rows);
            self.follow(self.likeliest());
        }
        has_frame
    }

    /// Hears a hop, and returns the features if that completes a frame. It does not run the network.
    pub(super) fn extract_features(&mut self, input: &InputHistory) -> Option<&[Row]> {
        self.is_reset = false;
        self.since_frame = (self.since_frame + self.timing.low_hop) % FRAME_SAMPLES;
        (self.since_frame == 0).then(|| {
            self.kernels.vectorise(
                #[inline(always)]
                || {
                    self.spectra.measure(self.kernels, input.low());
                    self.features.extract(&self.spectra, &mut self.rows[..FEATURES]);
                },
            );
            &self.rows[..FEATURES]
        })
    }

    /// This frame's notes, the likeliest first.
    fn likeliest(&self) -> HeardNotes {
        let (mut found, mut logits) = ([None::<HeardNote>; HEARD], self.rows[LOGIT]);
        let mut count = 0;
        while count < HEARD {
            let note = (1..NOTES).fold(0, |best, note| if logits[note] > logits[best] { note } else { best });
            let probability = 1.0 / (1.0 + (-std::mem::replace(&mut logits[note], -20.0).max(-20.0)).exp());
            if probability < LEAST_PROBABILITY {
                break;
            }
            let pitch =
                (LOWEST_NOTE + note) as f32 + (self.rows[0][note] + self.rows[OFFSET][note]).clamp(-1.0, 1.0);
            if found.iter().flatten().all(|other| (other.pitch - pitch).abs() > SAME_SEMITONES) {
                let level = self.rows[LOG_LEVEL][note].clamp(-5.0, 0.0).exp();
                found[count] = Some(HeardNote { pitch, probability, level, is_sure: false, is_new: true });
                count += 1;
            }
        }
        found
    }

    /// Keeps each note at its index from the last frame, and puts the new ones at the indices that are left.
    fn follow(&mut self, mut found: HeardNotes) {
        let (mut before, mut sure) = (std::mem::take(&mut self.notes), 0);
        for found in &mut found {
            let Some(note) = found else { break };
            let is_same = |old: &Option<HeardNote>| {
                old.is_some_and(|old| (old.pitch - note.pitch).abs() < SAME_SEMITONES)
            };
            let index = before.iter().position(is_same);
            let was_sure = index.and_then(|index| before[index].take()).is_some_and(|old| old.is_sure);
            note.is_sure = sure < STRINGS
                && note.probability > if was_sure { STILL_SURE_PROBABILITY } else { SURE_PROBABILITY };
            sure += usize::from(note.is_sure);
            if let Some(index) = index {
                note.is_new = false;
                self.notes[index] = found.take();
            }
        }
        let free = self.notes.iter_mut().filter(|entry| entry.is_none());
        free.zip(found.into_iter().flatten()).for_each(|(entry, note)| *entry = Some(note));
    }
}
