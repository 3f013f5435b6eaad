//! Noises with random settings.

use std::f32::consts::TAU;

use super::filters::{add, band_pass, low_pass, set_level};
use super::units::{RATE_HZ, samples};
use crate::rng::Rng;

pub fn white(length: usize, rng: &mut Rng) -> Vec<f32> {
    (0..length).map(|_| rng.signed()).collect()
}

/// Noise of any colour, from rumble to a hiss or a squeak.
pub fn coloured(length: usize, rng: &mut Rng) -> Vec<f32> {
    let white = white(length, rng);
    let mut noise = low_pass(&white, rng.log_uniform(60.0, 10_000.0), 0.5);
    set_level(&mut noise, rng.gain(-30.0, 0.0));
    for _ in 0..rng.below(4) {
        let mut band = band_pass(&white, rng.log_uniform(80.0, 6000.0), rng.log_uniform(0.5, 8.0));
        set_level(&mut band, rng.gain(-20.0, 0.0));
        add(&mut noise, &band, 1.0);
    }
    set_level(&mut noise, 1.0);
    noise
}

/// Noise that swells and dies away.
pub fn burst(rise_s: f32, fall_s: f32, rng: &mut Rng) -> Vec<f32> {
    let mut burst = coloured(samples(rise_s + 8.0 * fall_s + 0.02), rng);
    for (n, sample) in burst.iter_mut().enumerate() {
        let time = n as f32 / RATE_HZ;
        *sample *= if time < rise_s { time / rise_s } else { ((rise_s - time) / fall_s).exp() };
    }
    burst
}

/// A knock on something with a few unrelated resonances.
pub fn knock(low_hz: f32, high_hz: f32, rng: &mut Rng) -> Vec<f32> {
    let mut knock = vec![0.0; samples(0.3)];
    for _ in 0..2 + rng.below(6) {
        let (hertz, gain, phase) =
            (rng.log_uniform(low_hz, high_hz), rng.gain(-15.0, 0.0), rng.uniform(0.0, TAU));
        let decay_s = (rng.log_uniform(1.0, 12.0) / hertz).min(0.05);
        for (n, sample) in knock.iter_mut().enumerate().take(samples(8.0 * decay_s)) {
            let time = n as f32 / RATE_HZ;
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
pub fn stray(rng: &mut Rng) -> Vec<f32> {
    let mut noise = if rng.bernoulli(0.5) {
        burst(rng.log_uniform(0.001, 0.15), rng.log_uniform(0.003, 0.08), rng)
    } else {
        knock(60.0, rng.log_uniform(300.0, 4000.0), rng)
    };
    set_level(&mut noise, rng.gain(-18.0, 0.0));
    noise
}

/// Mains hum or buzz, at a level of 1.
pub fn hum(length: usize, rate_hz: f32, rng: &mut Rng) -> Vec<f32> {
    let (period, slope) = ((rate_hz / rng.pick(&[50.0, 60.0])).round() as usize, rng.uniform(0.3, 2.5));
    let even = rng.pick(&[0.1, 1.0, 3.0]);
    let mut cycle = vec![0.0; period];
    for harmonic in 1..30_u8 {
        let size = rng.gain(-10.0, 0.0) / f32::from(harmonic).powf(slope)
            * if harmonic % 2 == 0 { even } else { 1.0 };
        let phase = rng.uniform(0.0, TAU);
        for (n, sample) in cycle.iter_mut().enumerate() {
            *sample += size * (TAU * f32::from(harmonic) * n as f32 / period as f32 + phase).sin();
        }
    }
    let mut hum: Vec<f32> = cycle.into_iter().cycle().take(length).collect();
    set_level(&mut hum, 1.0);
    hum
}
