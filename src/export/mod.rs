//! The library's entry points. They hand out the framework's plugin, with what that lacks put in.
//!
//! - It learns latency and tail only from a block that it has played. A host asks before the first block,
//!   and straight after it has loaded state.
//! - It cannot tell the host of a parameter that MIDI has moved, nor that foot control needs saving.
//! - Its VST3 takes no Program Change.

pub mod clap;
mod vst3;

use fretshift_dsp::{Layout, Response, Shifter};

/// What a host is told, in samples.
#[derive(Clone, Copy, Default)]
struct Delay {
    latency: u32,
    tail: u32,
}

impl Delay {
    /// It allocates. At a rate that the shifter refuses the input passes through, with no delay.
    fn of(sample_rate: f64, response: Response) -> Self {
        // The framework keeps the rate in single precision.
        let shifter = Shifter::new((sample_rate as f32).into(), Layout::Mono, response);
        shifter.map_or(Self::default(), |shifter| Self {
            latency: shifter.latency() as u32,
            tail: shifter.tail() as u32,
        })
    }
}
