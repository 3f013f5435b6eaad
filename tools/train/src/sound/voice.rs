//! Sounds that are driven and not plucked: a singer, and an oscillator.

use std::f32::consts::TAU;

use super::colour::{low_pass, mishap, set_level, white};
use super::line::{HIGHEST, LOWEST, Line, STEP, STEP_S, Way};
use super::take::{LENGTH_S, Part, Take};
use super::{RATE, hertz, samples};
use crate::dice::Dice;

pub fn sing(take: &mut Take, dice: &mut Dice) {
    let (centre, mut at_s) = (dice.between(42.0, 78.0), dice.between(0.03, 0.2));
    while at_s < LENGTH_S - 0.08 {
        let length_s = dice.scaled(0.1, 0.7);
        let mut line = Line::plain(centre + dice.between(-5.0, 5.0), length_s, dice);
        line.add_vibrato(dice);
        line.wander(&[Way::Glide], dice);
        add_note(take, at_s, vowels(&line, dice), line, dice);
        if dice.chance(0.6) {
            take.add_noise(at_s + length_s, &mishap(dice), dice.gain(-18.0, -6.0));
        }
        at_s += length_s + dice.scaled(0.02, 0.25);
    }
}

pub fn oscillate(take: &mut Take, dice: &mut Dice) {
    let mut at_s = dice.between(0.0, 0.1);
    while at_s < LENGTH_S - 0.08 {
        let length_s = dice.scaled(0.1, 0.5);
        let mut line = Line::plain(dice.between(LOWEST, HIGHEST + 1.0), length_s, dice);
        if dice.chance(0.4) {
            line.add_vibrato(dice);
            line.wander(&[Way::Glide], dice);
        }
        add_note(take, at_s, waveform(&line, dice), line, dice);
        at_s += length_s + dice.scaled(0.002, 0.1);
    }
}

fn add_note(take: &mut Take, at_s: f32, mut audio: Vec<f32>, line: Line, dice: &mut Dice) {
    set_level(&mut audio, dice.gain(-12.0, 0.0));
    take.add_part(Part { start: samples(at_s), audio, line, is_in_a_chord: false });
    take.mark_change(at_s);
}

/// Harmonics with these amplitudes, whose pitch shakes by about `jitter` semitones.
fn harmonics(line: &Line, amplitudes: &[f32], jitter: f32, rise_s: f32, dice: &mut Dice) -> Vec<f32> {
    let mut audio = Vec::with_capacity(line.notes.len() * STEP);
    let (mut phase, mut shake, mut left) = (0.0_f32, 0.0, 1.0);
    for (&note, damping) in line.notes.iter().zip(&line.damping) {
        shake += 0.3 * (3.0 * jitter * dice.signed() - shake);
        let (pitch, kept) = (hertz(note + shake), (-damping * STEP_S / STEP as f32).exp());
        let amplitudes = &amplitudes[..amplitudes.len().min((7000.0 / pitch) as usize)];
        for _ in 0..STEP {
            (phase, left) = ((phase + pitch / RATE).fract(), left * kept);
            // Clenshaw's recursion sums the sines.
            let (sin, cos) = (TAU * phase).sin_cos();
            let sum = amplitudes
                .iter()
                .rfold((0.0, 0.0), |(last, before), level| (level + 2.0 * cos * last - before, last));
            audio.push(sum.0 * sin * left * (audio.len() as f32 / RATE / rise_s).min(1.0));
        }
    }
    audio
}

/// A breathy, unsteady voice, that may pass from one vowel to another.
fn vowels(line: &Line, dice: &mut Dice) -> Vec<f32> {
    let (slope, softness) = (dice.between(0.7, 2.0), dice.gain(-6.0, 10.0));
    let mut amplitudes: Vec<f32> = (1..70_u8).map(|n| f32::from(n).powf(-slope)).collect();
    amplitudes[0] *= softness;
    let mut source = harmonics(line, &amplitudes, dice.scaled(0.02, 0.35), dice.scaled(0.005, 0.06), dice);
    let (breath, shimmer) = (dice.gain(-45.0, -12.0), dice.scaled(0.1, 2.0));
    let (air, drift) = (white(source.len(), dice), low_pass(&white(source.len(), dice), 40.0, 0.7));
    for ((sample, air), drift) in source.iter_mut().zip(air).zip(drift) {
        *sample = *sample * (1.0 + shimmer * drift) + breath * air * sample.abs();
    }
    let mut vowel = || {
        let mut sound = source.clone();
        for (low, high) in [(250.0, 900.0), (800.0, 2500.0), (2300.0, 3200.0), (3300.0, 4500.0)] {
            let formant = dice.between(low, high);
            sound = low_pass(&sound, formant, formant / dice.between(60.0, 200.0));
        }
        set_level(&mut sound, 1.0);
        sound
    };
    let (mut sound, next) = (vowel(), vowel());
    let (at, length) = (dice.below(2 * sound.len()) as f32, dice.scaled(0.02, 0.2) * RATE);
    for (n, (sample, next)) in sound.iter_mut().zip(next).enumerate() {
        *sample += ((n as f32 - at) / length).clamp(0.0, 1.0) * (next - *sample);
    }
    sound
}

/// A sine, a sawtooth, a square, or an organ's handful of harmonics.
fn waveform(line: &Line, dice: &mut Dice) -> Vec<f32> {
    let (count, slope) = (dice.pick(&[1_u8, 1, 2, 3, 5, 10, 60]), dice.between(0.0, 2.0));
    let (even, unevenness) = (dice.pick(&[1.0, 1.0, 0.0, 2.0]), dice.pick(&[0.0, 7.0]));
    let level = |n: u8| {
        f32::from(n).powf(-slope)
            * dice.gain(-unevenness, unevenness)
            * if n.is_multiple_of(2) { even } else { 1.0 }
    };
    let amplitudes: Vec<f32> = (1..=count).map(level).collect();
    harmonics(line, &amplitudes, 0.0, dice.scaled(0.000_1, 0.02), dice)
}
