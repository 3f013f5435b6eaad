//! Sounds that are driven and not plucked: a singer, and an oscillator.

use std::f32::consts::TAU;

use super::contour::{Contour, HIGHEST_NOTE, LOWEST_NOTE, STEP_S, STEP_SAMPLES, Transition};
use super::filters::{low_pass, set_level};
use super::noise::{self, white};
use super::stems::{LENGTH_S, Part, Stems};
use super::units::{RATE_HZ, hertz, samples};
use crate::rng::Rng;

pub fn sing(stems: &mut Stems, rng: &mut Rng) {
    let (centre, mut at_s) = (rng.uniform(42.0, 78.0), rng.uniform(0.03, 0.2));
    while at_s < LENGTH_S - 0.08 {
        let length_s = rng.log_uniform(0.1, 0.7);
        let mut contour = Contour::plain(centre + rng.uniform(-5.0, 5.0), length_s, rng);
        contour.add_vibrato(rng);
        contour.wander(&[Transition::Glide], rng);
        add_note(stems, at_s, vowels(&contour, rng), contour, rng);
        if rng.bernoulli(0.6) {
            stems.add_noise(at_s + length_s, &noise::stray(rng), rng.gain(-18.0, -6.0));
        }
        at_s += length_s + rng.log_uniform(0.02, 0.25);
    }
}

pub fn oscillate(stems: &mut Stems, rng: &mut Rng) {
    let mut at_s = rng.uniform(0.0, 0.1);
    while at_s < LENGTH_S - 0.08 {
        let length_s = rng.log_uniform(0.1, 0.5);
        let mut contour = Contour::plain(rng.uniform(LOWEST_NOTE, HIGHEST_NOTE + 1.0), length_s, rng);
        if rng.bernoulli(0.4) {
            contour.add_vibrato(rng);
            contour.wander(&[Transition::Glide], rng);
        }
        add_note(stems, at_s, waveform(&contour, rng), contour, rng);
        at_s += length_s + rng.log_uniform(0.002, 0.1);
    }
}

fn add_note(stems: &mut Stems, at_s: f32, mut audio: Vec<f32>, contour: Contour, rng: &mut Rng) {
    set_level(&mut audio, rng.gain(-12.0, 0.0));
    stems.add_part(Part { start: samples(at_s), audio, contour, is_in_a_chord: false });
    stems.mark_change(at_s);
}

/// Harmonics with these amplitudes, whose pitch shakes by about `jitter` semitones.
fn harmonics(contour: &Contour, amplitudes: &[f32], jitter: f32, rise_s: f32, rng: &mut Rng) -> Vec<f32> {
    let mut audio = Vec::with_capacity(contour.notes.len() * STEP_SAMPLES);
    let (mut phase, mut shake, mut left) = (0.0_f32, 0.0, 1.0);
    for (&note, damping) in contour.notes.iter().zip(&contour.damping) {
        shake += 0.3 * (3.0 * jitter * rng.signed() - shake);
        let (pitch, kept) = (hertz(note + shake), (-damping * STEP_S / STEP_SAMPLES as f32).exp());
        let amplitudes = &amplitudes[..amplitudes.len().min((7000.0 / pitch) as usize)];
        for _ in 0..STEP_SAMPLES {
            (phase, left) = ((phase + pitch / RATE_HZ).fract(), left * kept);
            // Clenshaw's recursion sums the sines.
            let (sin, cos) = (TAU * phase).sin_cos();
            let sum = amplitudes
                .iter()
                .rfold((0.0, 0.0), |(last, before), level| (level + 2.0 * cos * last - before, last));
            audio.push(sum.0 * sin * left * (audio.len() as f32 / RATE_HZ / rise_s).min(1.0));
        }
    }
    audio
}

/// A breathy, unsteady voice, that may pass from one vowel to another.
fn vowels(contour: &Contour, rng: &mut Rng) -> Vec<f32> {
    let (slope, softness) = (rng.uniform(0.7, 2.0), rng.gain(-6.0, 10.0));
    let mut amplitudes: Vec<f32> = (1..70_u8).map(|n| f32::from(n).powf(-slope)).collect();
    amplitudes[0] *= softness;
    let mut source =
        harmonics(contour, &amplitudes, rng.log_uniform(0.02, 0.35), rng.log_uniform(0.005, 0.06), rng);
    let (breath, shimmer) = (rng.gain(-45.0, -12.0), rng.log_uniform(0.1, 2.0));
    let (air, drift) = (white(source.len(), rng), low_pass(&white(source.len(), rng), 40.0, 0.7));
    for ((sample, air), drift) in source.iter_mut().zip(air).zip(drift) {
        *sample = *sample * (1.0 + shimmer * drift) + breath * air * sample.abs();
    }
    let mut vowel = || {
        let mut sound = source.clone();
        for (low, high) in [(250.0, 900.0), (800.0, 2500.0), (2300.0, 3200.0), (3300.0, 4500.0)] {
            let formant = rng.uniform(low, high);
            sound = low_pass(&sound, formant, formant / rng.uniform(60.0, 200.0));
        }
        set_level(&mut sound, 1.0);
        sound
    };
    let (mut sound, next) = (vowel(), vowel());
    let (at, length) = (rng.below(2 * sound.len()) as f32, rng.log_uniform(0.02, 0.2) * RATE_HZ);
    for (n, (sample, next)) in sound.iter_mut().zip(next).enumerate() {
        *sample += ((n as f32 - at) / length).clamp(0.0, 1.0) * (next - *sample);
    }
    sound
}

/// A sine, a sawtooth, a square, or an organ's handful of harmonics.
fn waveform(contour: &Contour, rng: &mut Rng) -> Vec<f32> {
    let (count, slope) = (rng.pick(&[1_u8, 1, 2, 3, 5, 10, 60]), rng.uniform(0.0, 2.0));
    let (even, unevenness) = (rng.pick(&[1.0, 1.0, 0.0, 2.0]), rng.pick(&[0.0, 7.0]));
    let level = |n: u8| {
        f32::from(n).powf(-slope)
            * rng.gain(-unevenness, unevenness)
            * if n.is_multiple_of(2) { even } else { 1.0 }
    };
    let amplitudes: Vec<f32> = (1..=count).map(level).collect();
    harmonics(contour, &amplitudes, 0.0, rng.log_uniform(0.000_1, 0.02), rng)
}
