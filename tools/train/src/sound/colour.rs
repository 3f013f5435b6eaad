//! Filters and noises, with random settings.

use std::f32::consts::{PI, TAU};

use super::{RATE, samples};
use crate::dice::Dice;

/// The low-pass and the band-pass output of a resonant filter. The band's peak gain is 1.
fn resonate(audio: &[f32], hertz: f32, q: f32) -> impl Iterator<Item = (f32, f32)> {
    let corner = (PI * (hertz / RATE).min(0.45)).tan();
    let scale = 1.0 / (1.0 + corner * (corner + 1.0 / q));
    audio.iter().scan((0.0, 0.0), move |(band_memory, low_memory), sample| {
        // The offset keeps the filter out of the denormals.
        let band = scale * (*band_memory + corner * (sample + 1e-12 - *low_memory));
        let low = *low_memory + corner * band;
        (*band_memory, *low_memory) = (2.0 * band - *band_memory + 1e-15, 2.0 * low - *low_memory);
        Some((low, band / q))
    })
}

pub fn low_pass(audio: &[f32], hertz: f32, q: f32) -> Vec<f32> {
    resonate(audio, hertz, q).map(|(low, _)| low).collect()
}

pub fn band_pass(audio: &[f32], hertz: f32, q: f32) -> Vec<f32> {
    resonate(audio, hertz, q).map(|(_, band)| band).collect()
}

pub fn high_pass(audio: &[f32], hertz: f32) -> Vec<f32> {
    resonate(audio, hertz, 0.7).zip(audio).map(|((low, band), sample)| sample - low - band).collect()
}

pub fn add(audio: &mut [f32], other: &[f32], gain: f32) {
    audio.iter_mut().zip(other).for_each(|(sample, other)| *sample += gain * other);
}

pub fn power(audio: &[f32]) -> f32 {
    audio.iter().map(|sample| sample * sample).sum::<f32>() / audio.len().max(1) as f32
}

/// Scales the loudest 20 ms to this RMS.
pub fn set_level(audio: &mut [f32], level: f32) {
    let gain = level / (audio.chunks_exact(samples(0.02)).map(power).fold(1e-30, f32::max)).sqrt();
    audio.iter_mut().for_each(|sample| *sample *= gain);
}

pub fn white(length: usize, dice: &mut Dice) -> Vec<f32> {
    (0..length).map(|_| dice.signed()).collect()
}

/// Noise of any colour, from rumble to a hiss or a squeak.
pub fn noise(length: usize, dice: &mut Dice) -> Vec<f32> {
    let white = white(length, dice);
    let mut noise = low_pass(&white, dice.scaled(60.0, 10_000.0), 0.5);
    set_level(&mut noise, dice.gain(-30.0, 0.0));
    for _ in 0..dice.below(4) {
        let mut band = band_pass(&white, dice.scaled(80.0, 6000.0), dice.scaled(0.5, 8.0));
        set_level(&mut band, dice.gain(-20.0, 0.0));
        add(&mut noise, &band, 1.0);
    }
    set_level(&mut noise, 1.0);
    noise
}

/// Noise that swells and dies away.
pub fn burst(rise_s: f32, fall_s: f32, dice: &mut Dice) -> Vec<f32> {
    let mut burst = noise(samples(rise_s + 8.0 * fall_s + 0.02), dice);
    for (n, sample) in burst.iter_mut().enumerate() {
        let time = n as f32 / RATE;
        *sample *= if time < rise_s { time / rise_s } else { ((rise_s - time) / fall_s).exp() };
    }
    burst
}

/// A knock on something with a few unrelated resonances.
pub fn knock(low_hz: f32, high_hz: f32, dice: &mut Dice) -> Vec<f32> {
    let mut knock = vec![0.0; samples(0.3)];
    for _ in 0..2 + dice.below(6) {
        let (hertz, gain, phase) =
            (dice.scaled(low_hz, high_hz), dice.gain(-15.0, 0.0), dice.between(0.0, TAU));
        let decay_s = (dice.scaled(1.0, 12.0) / hertz).min(0.05);
        for (n, sample) in knock.iter_mut().enumerate().take(samples(8.0 * decay_s)) {
            let time = n as f32 / RATE;
            *sample += gain
                * (TAU * hertz * time + phase).sin()
                * (-time / decay_s).exp()
                * (time * hertz * 3.0).min(1.0);
        }
    }
    set_level(&mut knock, 1.0);
    knock
}

/// A scrape, a breath, or a tap on the body or on dead strings.
pub fn mishap(dice: &mut Dice) -> Vec<f32> {
    let mut noise = if dice.chance(0.5) {
        burst(dice.scaled(0.001, 0.15), dice.scaled(0.003, 0.08), dice)
    } else {
        knock(60.0, dice.scaled(300.0, 4000.0), dice)
    };
    set_level(&mut noise, dice.gain(-18.0, 0.0));
    noise
}

/// Adds a roundwound string's rattle: bright noise, mostly at one point of each period, that dies away.
pub fn rattle(audio: &mut [f32], dice: &mut Dice) {
    let noise = band_pass(&white(audio.len(), dice), dice.scaled(1200.0, 5000.0), dice.scaled(0.7, 4.0));
    let (fall_s, steady) = (dice.scaled(0.01, 0.15), dice.between(0.0, 0.5));
    let swing = |(n, (sample, noise)): (usize, (&f32, f32))| {
        noise * (sample.max(0.0) + steady * sample.abs()) * (-(n as f32) / RATE / fall_s).max(-20.0).exp()
    };
    let mut rattle: Vec<f32> = audio.iter().zip(noise).enumerate().map(swing).collect();
    set_level(&mut rattle, power(&audio[..samples(0.03)]).sqrt());
    add(audio, &rattle, dice.gain(-15.0, 4.0));
}

/// A guitar's body: the air's and the top's resonances, and a thicket of weaker ones above.
pub fn body(audio: &[f32], dice: &mut Dice) -> Vec<f32> {
    let mut sound = high_pass(audio, dice.scaled(150.0, 1200.0));
    let (mut hertz, depth) = (dice.between(85.0, 125.0), dice.gain(0.0, 18.0));
    for mode in 0..24 {
        let gain = depth * dice.gain(-14.0, 0.0) * dice.pick(&[-1.0, 1.0]);
        add(&mut sound, &band_pass(audio, hertz, dice.scaled(8.0, 45.0)), gain);
        hertz += if mode == 0 { dice.between(60.0, 130.0) } else { dice.between(0.03, 0.33) * hertz };
    }
    sound
}

/// A small room, as a cloud of echoes.
pub fn room(audio: &[f32], dice: &mut Dice) -> Vec<f32> {
    let (mut sound, gain, decay_s) = (audio.to_vec(), dice.gain(-32.0, -14.0), dice.scaled(0.02, 0.12));
    for _ in 0..60 {
        let delay_s = dice.between(0.002, 3.0 * decay_s);
        add(&mut sound[samples(delay_s)..], audio, gain * dice.signed() * (-delay_s / decay_s).exp());
    }
    sound
}

/// A pickup or an amplifier, which bends the waveform more one way than the other.
pub fn overdrive(audio: &mut [f32], dice: &mut Dice) {
    let bias = dice.between(0.0, 0.6);
    set_level(audio, dice.gain(-20.0, 10.0));
    audio.iter_mut().for_each(|sample| *sample = (*sample + bias).tanh() - bias.tanh());
}

/// Tone controls, cables and microphones.
pub fn equalise(mut audio: Vec<f32>, dice: &mut Dice) -> Vec<f32> {
    for _ in 0..dice.below(4) {
        let band = band_pass(&audio, dice.scaled(60.0, 4000.0), dice.scaled(0.4, 3.0));
        add(&mut audio, &band, dice.gain(-10.0, 10.0) - 1.0);
    }
    if dice.chance(0.3) {
        audio = high_pass(&audio, dice.scaled(20.0, 100.0));
    }
    low_pass(&audio, dice.scaled(1200.0, 10_000.0), dice.scaled(0.5, 2.5))
}
