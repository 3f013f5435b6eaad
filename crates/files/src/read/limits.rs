//! The sample rates and channel counts that a file may have.

use std::ops::RangeInclusive;

use anyhow::{Result, ensure};

use crate::format::Format;

const SAMPLE_RATES: RangeInclusive<u32> = 1_000..=384_000;
const CHANNELS: RangeInclusive<usize> = 1..=32;

pub(super) fn check_limits(format: Format) -> Result<Format> {
    let Format { sample_rate, channels, .. } = &format;
    let (low, high) = SAMPLE_RATES.into_inner();
    ensure!(
        SAMPLE_RATES.contains(sample_rate),
        "its sample rate of {sample_rate} Hz is outside {low} to {high} Hz"
    );
    ensure!(
        CHANNELS.contains(channels),
        "it has {channels} channels, and the limits are 1 to {}",
        CHANNELS.end()
    );
    Ok(format)
}
