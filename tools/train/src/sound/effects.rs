//! What lies between a string and its recording, with random settings.

use super::filters::{add, band_pass, high_pass, low_pass, power, set_level};
use super::noise::white;
use super::units::{RATE_HZ, samples};
use crate::rng::Rng;

/// Adds a roundwound string's rattle: bright noise, mostly at one point of each period, that dies away.
pub fn rattle(audio: &mut [f32], rng: &mut Rng) {
    let noise =
        band_pass(&white(audio.len(), rng), rng.log_uniform(1200.0, 5000.0), rng.log_uniform(0.7, 4.0));
    let (fall_s, steady) = (rng.log_uniform(0.01, 0.15), rng.uniform(0.0, 0.5));
    let swing = |(n, (sample, noise)): (usize, (&f32, f32))| {
        noise * (sample.max(0.0) + steady * sample.abs()) * (-(n as f32) / RATE_HZ / fall_s).max(-20.0).exp()
    };
    let mut rattle: Vec<f32> = audio.iter().zip(noise).enumerate().map(swing).collect();
    set_level(&mut rattle, power(&audio[..samples(0.03)]).sqrt());
    add(audio, &rattle, rng.gain(-15.0, 4.0));
}

/// A guitar's body: the air's and the top's resonances, and a thicket of weaker ones above.
pub fn body(audio: &[f32], rng: &mut Rng) -> Vec<f32> {
    let mut sound = high_pass(audio, rng.log_uniform(150.0, 1200.0));
    let (mut hertz, depth) = (rng.uniform(85.0, 125.0), rng.gain(0.0, 18.0));
    for mode in 0..24 {
        let gain = depth * rng.gain(-14.0, 0.0) * rng.pick(&[-1.0, 1.0]);
        add(&mut sound, &band_pass(audio, hertz, rng.log_uniform(8.0, 45.0)), gain);
        hertz += if mode == 0 { rng.uniform(60.0, 130.0) } else { rng.uniform(0.03, 0.33) * hertz };
    }
    sound
}

/// A small room, as a cloud of echoes.
pub fn room(audio: &[f32], rng: &mut Rng) -> Vec<f32> {
    let (mut sound, gain, decay_s) = (audio.to_vec(), rng.gain(-32.0, -14.0), rng.log_uniform(0.02, 0.12));
    for _ in 0..60 {
        let delay_s = rng.uniform(0.002, 3.0 * decay_s);
        add(&mut sound[samples(delay_s)..], audio, gain * rng.signed() * (-delay_s / decay_s).exp());
    }
    sound
}

/// A pickup or an amplifier, which bends the waveform more one way than the other.
pub fn overdrive(audio: &mut [f32], rng: &mut Rng) {
    let bias = rng.uniform(0.0, 0.6);
    set_level(audio, rng.gain(-20.0, 10.0));
    audio.iter_mut().for_each(|sample| *sample = (*sample + bias).tanh() - bias.tanh());
}

/// Tone controls, cables and microphones.
pub fn equalise(mut audio: Vec<f32>, rng: &mut Rng) -> Vec<f32> {
    for _ in 0..rng.below(4) {
        let band = band_pass(&audio, rng.log_uniform(60.0, 4000.0), rng.log_uniform(0.4, 3.0));
        add(&mut audio, &band, rng.gain(-10.0, 10.0) - 1.0);
    }
    if rng.bernoulli(0.3) {
        audio = high_pass(&audio, rng.log_uniform(20.0, 100.0));
    }
    low_pass(&audio, rng.log_uniform(1200.0, 10_000.0), rng.log_uniform(0.5, 2.5))
}
