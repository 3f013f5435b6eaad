//! The recordings that the trials give the product.

use std::path::PathBuf;

use anyhow::Result;
use fretshift_files::{Container, Depth, Existing, Format, Target};

pub const SAMPLE_RATE: u32 = 48_000;

/// Writes a channel for each gain, with the same sound in all.
pub fn write(path: PathBuf, sound: &[f32], gains: &[f32]) -> Result<()> {
    let frame = |&sample: &f32| gains.iter().map(move |gain| f64::from(sample * gain));
    let mut audio: Vec<f64> = sound.iter().flat_map(frame).collect();
    let target = Target { path, container: Container::Wav, existing: Existing::Replace };
    let all_at_once = |block: &mut Vec<f64>| {
        *block = std::mem::take(&mut audio);
        Ok(())
    };
    target.write(Format::new(SAMPLE_RATE, gains.len(), Depth::Float32), Depth::Float32, all_at_once).map(drop)
}
