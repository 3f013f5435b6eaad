//! A second or so of one player, and the right answer at each moment of it.

use super::colour::{self, add, power, set_level};
use super::line::{Line, STEP};
use super::string::Build;
use super::{RATE, guitarist, hertz, samples, voice};
use crate::dice::Dice;

pub const LENGTH_S: f32 = 1.2;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Answer {
    Note(f32),
    /// Silence, noise or a chord.
    NoNote,
    /// Either would do, as when one note is giving way to the next.
    Open,
}

/// One pitched sound.
pub struct Part {
    pub start: usize,
    pub audio: Vec<f32>,
    pub line: Line,
    pub is_in_a_chord: bool,
}

pub struct Take {
    pub audio: Vec<f32>,
    parts: Vec<Part>,
    /// All that belongs to no note.
    noise: Vec<f32>,
    /// The samples at which something new begins.
    changes: Vec<usize>,
}

impl Take {
    pub fn new(dice: &mut Dice) -> Self {
        let mut take = Self {
            audio: Vec::new(),
            parts: Vec::new(),
            noise: vec![0.0; samples(LENGTH_S)],
            changes: Vec::new(),
        };
        // Half are electric, then come acoustic guitars, singers and oscillators.
        let kind = dice.between(0.0, 1.0);
        let (is_acoustic, has_microphone) = ((0.5..0.8).contains(&kind), (0.5..0.93).contains(&kind));
        match kind {
            ..0.8 => guitarist::play(&mut take, Build::any(is_acoustic, dice), dice),
            ..0.93 => voice::sing(&mut take, dice),
            _ => voice::oscillate(&mut take, dice),
        }
        take.add_noise(0.0, &colour::noise(samples(LENGTH_S), dice), dice.gain(-80.0, -30.0));
        let mut audio = take.noise.clone();
        take.parts.iter().for_each(|part| add(&mut audio[part.start..], &part.audio, 1.0));
        if is_acoustic {
            audio = colour::body(&audio, dice);
        }
        if dice.chance(if has_microphone { 0.7 } else { 0.05 }) {
            audio = colour::room(&audio, dice);
        }
        if dice.chance(0.3) {
            colour::overdrive(&mut audio, dice);
        }
        take.audio = colour::equalise(audio, dice);
        set_level(&mut take.audio, 0.1);
        take
    }

    pub fn add_noise(&mut self, at_s: f32, noise: &[f32], gain: f32) {
        add(&mut self.noise[samples(at_s.min(LENGTH_S))..], noise, gain);
    }

    pub fn add_part(&mut self, part: Part) {
        self.changes.extend(part.line.slurs.iter().map(|step| part.start + step * STEP));
        self.parts.push(part);
    }

    pub fn mark_change(&mut self, at_s: f32) {
        self.changes.push(samples(at_s));
    }

    /// Seconds since anything new began.
    pub fn age_s(&self, sample: usize) -> f32 {
        let ages = self.changes.iter().filter_map(|change| sample.checked_sub(*change));
        ages.min().map_or(LENGTH_S, |age| age as f32 / RATE)
    }

    /// What sounds just before this sample.
    pub fn answer(&self, sample: usize) -> Answer {
        let recent = |audio: &[f32], end: usize, span_s: f32| {
            power(audio.get(end.saturating_sub(samples(span_s))..end).unwrap_or_default())
        };
        let sounding = self.parts.iter().filter_map(|part| {
            let age = sample.checked_sub(part.start)?;
            let period_s = 1.0 / hertz(*part.line.notes.get(age / STEP)?);
            // Any measure of pitch is about a period behind.
            let note = part.line.notes[age.saturating_sub(samples(period_s + 0.002)) / STEP];
            Some((recent(&part.audio, age, period_s.max(0.008)), note, part))
        });
        let Some((loudest, note, part)) = sounding.clone().max_by(|a, b| a.0.total_cmp(&b.0)) else {
            return Answer::NoNote;
        };
        let others = sounding.map(|(power, ..)| power).sum::<f32>() - loudest;
        let (noise, age) = (recent(&self.noise, sample, 0.01), sample - part.start);
        let slurring = 0..samples(1.0 / hertz(note) + 0.004);
        let is_slurring =
            part.line.slurs.iter().any(|step| slurring.contains(&age.wrapping_sub(step * STEP)));
        // A strum's first string is no note either, though only time will tell.
        let is_a_chord = part.is_in_a_chord && (others > 0.15 * loudest || age < samples(0.015));
        if is_a_chord || noise > 4.0 * loudest || (others > 0.7 * loudest && self.age_s(sample) > 0.03) {
            Answer::NoNote
        } else if part.is_in_a_chord || is_slurring || others + noise > 0.4 * loudest {
            Answer::Open
        } else {
            Answer::Note(note)
        }
    }
}
