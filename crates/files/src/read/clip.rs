//! A short file, read whole.

use std::path::Path;

use anyhow::Result;

use super::reader::Reader;

/// Mono audio in memory.
#[derive(Clone)]
pub struct Clip {
    pub name: String,
    pub sample_rate: u32,
    pub samples: Vec<f32>,
    /// What was wrong with the file, as [`Reader::warnings`] returns it.
    pub warnings: Vec<String>,
}

impl Clip {
    /// No more of a file than this is taken.
    const LONGEST_S: usize = 300;

    pub fn read(path: &Path) -> Result<Self> {
        let mut reader = Reader::open(path)?;
        let (sample_rate, mut samples, mut block) = (reader.format().sample_rate, Vec::new(), Vec::new());
        loop {
            reader.read(&mut block)?;
            samples.extend(reader.format().mix_down(&block));
            if block.is_empty() || samples.len() >= Self::LONGEST_S * sample_rate as usize {
                let name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
                return Ok(Self { name, sample_rate, samples, warnings: reader.warnings() });
            }
        }
    }
}
