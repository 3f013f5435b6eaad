//! A clip's sounds before they are mixed, and from them the label of each moment.

use super::contour::{Contour, STEP_SAMPLES};
use super::filters::{add, power};
use super::units::{RATE_HZ, hertz, samples};

pub const LENGTH_S: f32 = 1.2;
/// Powers over that of the loudest part. Above these, a strum's other strings, noise, or other notes that
/// outlast a change leave no one note.
const CHORD_POWER: f32 = 0.15;
const NOISE_POWER: f32 = 4.0;
const OVERLAP_POWER: f32 = 0.7;
/// Up to this, all else is background. A moment that is neither is ambiguous, and is not trained on.
const BACKGROUND_POWER: f32 = 0.4;

/// A string has faded when this share of its first power is left.
const FADED_POWER: f32 = 1e-4;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Label {
    Note(f32),
    /// Silence, noise or a chord.
    NoNote,
    /// Either would do, as when one note is giving way to the next.
    Ambiguous,
}

/// One string at one moment.
pub struct SoundingNote {
    pub pitch: f32,
    pub amplitude: f32,
    pub age_s: f32,
    /// Whether it has been stopped, or is sinking into the noise.
    pub is_dying: bool,
}

/// One pitched sound.
pub struct Part {
    pub start: usize,
    pub audio: Vec<f32>,
    pub contour: Contour,
    pub is_in_a_chord: bool,
}

pub struct Stems {
    parts: Vec<Part>,
    /// All that belongs to no note.
    noise: Vec<f32>,
    /// The samples at which something new begins.
    changes: Vec<usize>,
}

impl Stems {
    pub fn new(length_s: f32) -> Self {
        Self { parts: Vec::new(), noise: vec![0.0; samples(length_s)], changes: Vec::new() }
    }

    /// The sum of all the stems.
    pub fn mix(&self) -> Vec<f32> {
        let mut audio = self.noise.clone();
        self.parts.iter().for_each(|part| add(&mut audio[part.start..], &part.audio, 1.0));
        audio
    }

    pub fn add_noise(&mut self, at_s: f32, noise: &[f32], gain: f32) {
        let start = samples(at_s).min(self.noise.len());
        add(&mut self.noise[start..], noise, gain);
    }

    pub fn add_part(&mut self, part: Part) {
        self.changes.extend(part.contour.slurs.iter().map(|step| part.start + step * STEP_SAMPLES));
        self.parts.push(part);
    }

    pub fn mark_change(&mut self, at_s: f32) {
        self.changes.push(samples(at_s));
    }

    /// Seconds since anything new began.
    pub fn age_s(&self, sample: usize) -> f32 {
        let ages = self.changes.iter().filter_map(|change| sample.checked_sub(*change));
        ages.min().map_or(LENGTH_S, |age| age as f32 / RATE_HZ)
    }

    /// Every string that sounds just before this sample.
    pub fn sounding(&self, sample: usize) -> Vec<SoundingNote> {
        let recent = |audio: &[f32], end: usize| power(&audio[end.saturating_sub(samples(0.025))..end]);
        let noise = recent(&self.noise, sample);
        let note = |part: &Part| {
            let age = sample.checked_sub(part.start).filter(|&age| age < part.audio.len())?;
            // No measure of pitch is quicker than this.
            let step = age.saturating_sub(samples(0.012)) / STEP_SAMPLES;
            let (heard, first) = (recent(&part.audio, age), recent(&part.audio, samples(0.03).min(age)));
            Some(SoundingNote {
                pitch: part.contour.notes[step],
                amplitude: heard.sqrt(),
                age_s: age as f32 / RATE_HZ,
                is_dying: part.contour.damping[step] > 0.0 || heard < (FADED_POWER * first).max(0.1 * noise),
            })
            .filter(|_| heard > 0.01 * noise && !part.contour.is_stopped(step))
        };
        self.parts.iter().filter_map(note).collect()
    }

    /// What sounds just before this sample.
    pub fn label(&self, sample: usize) -> Label {
        let recent = |audio: &[f32], end: usize, span_s: f32| {
            power(audio.get(end.saturating_sub(samples(span_s))..end).unwrap_or_default())
        };
        let sounding = self.parts.iter().filter_map(|part| {
            let age = sample.checked_sub(part.start)?;
            let period_s = 1.0 / hertz(*part.contour.notes.get(age / STEP_SAMPLES)?);
            // Any measure of pitch is about a period behind.
            let note = part.contour.notes[age.saturating_sub(samples(period_s + 0.002)) / STEP_SAMPLES];
            Some((recent(&part.audio, age, period_s.max(0.008)), note, part))
        });
        let Some((loudest, note, part)) = sounding.clone().max_by(|a, b| a.0.total_cmp(&b.0)) else {
            return Label::NoNote;
        };
        let others = sounding.map(|(power, ..)| power).sum::<f32>() - loudest;
        let (noise, age) = (recent(&self.noise, sample, 0.01), sample - part.start);
        let slurring = 0..samples(1.0 / hertz(note) + 0.004);
        let is_slurring =
            part.contour.slurs.iter().any(|step| slurring.contains(&age.wrapping_sub(step * STEP_SAMPLES)));
        // A strum's first string is no note either, though only time will tell.
        let is_a_chord = part.is_in_a_chord && (others > CHORD_POWER * loudest || age < samples(0.015));
        if is_a_chord
            || noise > NOISE_POWER * loudest
            || (others > OVERLAP_POWER * loudest && self.age_s(sample) > 0.03)
        {
            Label::NoNote
        } else if part.is_in_a_chord || is_slurring || others + noise > BACKGROUND_POWER * loudest {
            Label::Ambiguous
        } else {
            Label::Note(note)
        }
    }
}
