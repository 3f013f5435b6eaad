//! The library's entry points. They hand out the framework's plugin, with what that lacks put in.
//!
//! - It learns latency and tail only from a block that it has played. A host asks before the first block,
//!   and straight after it has loaded state.
//! - It cannot tell the host of a parameter that MIDI has moved, of a new tail, or that foot control needs saving.
//! - Its VST3 takes no Program Change.

pub mod clap;
mod vst3;

use fretshift_dsp::Response;

/// In samples. At a rate that the shifter refuses the input passes through, with no delay.
fn latency(sample_rate: f64, response: Response) -> u32 {
    // The framework keeps the rate in single precision.
    fretshift_dsp::latency((sample_rate as f32).into(), response).map_or(0, |samples| samples as u32)
}
