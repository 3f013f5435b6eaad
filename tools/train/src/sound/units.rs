//! The sample rate of all the synthesised sounds, and conversions.

pub const RATE_HZ: f32 = 24_000.0;

pub fn samples(seconds: f32) -> usize {
    (seconds * RATE_HZ) as usize
}

pub fn hertz(note: f32) -> f32 {
    fretshift_riff::hertz(note.into()) as f32
}
