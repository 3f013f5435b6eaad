//! `--tail`: the time that `render` adds after the end of its input.

use anyhow::{Result, ensure};
use fretshift_dsp::Settings;

#[derive(Clone, Copy)]
pub enum Tail {
    Auto,
    Seconds(f64),
}

impl Tail {
    const LONGEST_S: f64 = 3600.0;

    pub fn parse(text: &str) -> Result<Self, String> {
        if text.eq_ignore_ascii_case("auto") {
            return Ok(Self::Auto);
        }
        let number = text.trim_end_matches(['s', ' ']).replace(',', ".").parse().ok();
        let seconds = number.filter(|seconds| (0.0..=Self::LONGEST_S).contains(seconds)).map(Self::Seconds);
        seconds.ok_or_else(|| {
            format!("it takes auto, or 0 to {} seconds; by itself, put it after the files", Self::LONGEST_S)
        })
    }

    pub fn frames(self, settings: &Settings, sample_rate: u32) -> Result<usize> {
        let frames = match self {
            Self::Auto => fretshift_dsp::tail(settings, sample_rate.into(), None),
            Self::Seconds(seconds) => (seconds * f64::from(sample_rate)).round() as usize,
        };
        ensure!(frames < usize::MAX, "a frozen pad never ends, so give --tail a number of seconds");
        Ok(frames)
    }
}
