//! Times in a session, as samples.

use crate::wav::SAMPLE_RATE;

/// Ardour lines up automation and side-chains with a plugin's output, and the plugin then delays their changes
/// with the audio. So they are late by the latency of the default Response.
pub const CHANGES_LATE_BY: usize = 384;

pub fn samples(seconds: f64) -> usize {
    (seconds * f64::from(SAMPLE_RATE)).round() as usize
}
