//! Synthesised playing, in far more varieties than any one player has, with the notes that were meant.

mod colour;
mod guitarist;
mod line;
mod string;
mod take;
mod voice;

pub use take::{Answer, Take};

pub const RATE: f32 = 24_000.0;

fn samples(seconds: f32) -> usize {
    (seconds * RATE) as usize
}

fn hertz(note: f32) -> f32 {
    fretshift_riff::hertz(note.into()) as f32
}
