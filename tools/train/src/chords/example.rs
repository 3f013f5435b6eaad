//! A training example: a song's frames, each with its features and what every semitone should say.

use fretshift_dsp::ChordTracker;
use fretshift_dsp::chord_training::{LOWEST_NOTE, NOTES, Row, extract_features};

use crate::rng::Rng;
use crate::sound::{Clip, RATE_HZ, SoundingNote};

const LENGTH_S: f32 = 4.2;
/// Both semitones around a note that lies between them are to find it, so that a bend is never lost.
const REACH_SEMITONES: f32 = 0.68;
/// A note counts from the first share of the loudest one's amplitude on. Under the second it is no note.
const AUDIBLE: [f32; 2] = [0.04, 0.015];
/// A note has just been picked for this long.
const PICKED_S: f32 = 0.06;

#[derive(Clone, Copy)]
pub enum Target {
    Silent,
    /// Either answer would do.
    Faint,
    Sounding {
        offset: f32,
        log_level: f32,
        is_picked: bool,
    },
}

pub struct Frame {
    pub features: Vec<Row>,
    pub targets: [Target; NOTES],
}

/// A song, which can be heard in any key.
pub struct Song {
    clip: Clip,
    rng: Rng,
}

impl Song {
    pub fn new(seed: u64) -> Self {
        let mut rng = Rng::new(seed);
        Self { clip: Clip::of_chords(LENGTH_S, &mut rng), rng }
    }

    /// Played faster or slower by so many semitones.
    pub fn frames(&mut self, semitones: f32) -> Vec<Frame> {
        let (rate_hz, mut frames) = (RATE_HZ * (semitones / 12.0).exp2(), Vec::new());
        let mut tracker = ChordTracker::new(rate_hz.into()).expect("the rate is supported");
        extract_features(&mut tracker, &self.clip.plugged_in(rate_hz, &mut self.rng), |sample, features| {
            let mut notes = self.clip.stems.sounding(sample as usize);
            notes.iter_mut().for_each(|note| note.pitch += semitones);
            frames.push(Frame { features: features.to_vec(), targets: targets(notes, &features[0]) });
        });
        frames
    }
}

fn targets(mut notes: Vec<SoundingNote>, detunings: &Row) -> [Target; NOTES] {
    notes.sort_by(|a, b| b.amplitude.total_cmp(&a.amplitude));
    let loudest = notes.first().map_or(1.0, |note| note.amplitude);
    std::array::from_fn(|index| {
        let semitone = (LOWEST_NOTE + index) as f32;
        match notes.iter().find(|note| (note.pitch - semitone).abs() < REACH_SEMITONES) {
            Some(note) if note.amplitude > AUDIBLE[0] * loudest && !note.is_dying => Target::Sounding {
                offset: note.pitch - semitone - detunings[index],
                log_level: (note.amplitude / loudest).ln(),
                is_picked: note.age_s < PICKED_S,
            },
            Some(note) if note.amplitude > AUDIBLE[1] * loudest => Target::Faint,
            _ => Target::Silent,
        }
    })
}
