//! Filters, sums and levels.

use std::f32::consts::PI;

use super::units::{RATE_HZ, samples};

/// The low-pass and the band-pass output of a state-variable filter. The band's peak gain is 1.
fn state_variable(audio: &[f32], hertz: f32, q: f32) -> impl Iterator<Item = (f32, f32)> {
    let corner = (PI * (hertz / RATE_HZ).min(0.45)).tan();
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
    state_variable(audio, hertz, q).map(|(low, _)| low).collect()
}

pub fn band_pass(audio: &[f32], hertz: f32, q: f32) -> Vec<f32> {
    state_variable(audio, hertz, q).map(|(_, band)| band).collect()
}

pub fn high_pass(audio: &[f32], hertz: f32) -> Vec<f32> {
    state_variable(audio, hertz, 0.7).zip(audio).map(|((low, band), sample)| sample - low - band).collect()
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
