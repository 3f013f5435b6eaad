//! Fretshift's sound, with no plugin, window or file code.
//!
//! [`Shifter`] is the one entry type. Sound flows one way through it:
//!
//! ```text
//! FIFOs -> analysis -> mode (a list of voices) -> engine -> mixer
//! ```

#![forbid(unsafe_code)]
#![warn(missing_docs)]

mod analysis;
mod bass_voicing;
mod biquad;
mod chain;
mod clock;
mod cue;
mod engine;
mod history;
mod input;
mod mixer;
mod mode;
mod noise;
mod ramp;
mod settings;
mod shifter;
mod simd;
mod timing;
mod voice;

pub use clock::Transport;
pub use settings::{ArpChord, ArpOrder, ArpRate, Choice, Input, LEVEL_OFF_DB, Mode, Response, Settings};
pub use shifter::{Layout, SampleRateError, Shifter};
