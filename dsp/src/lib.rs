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
mod choices;
mod clock;
mod cue;
mod engine;
mod envelope;
mod history;
mod input;
mod keyboard;
mod mixer;
mod mode;
mod noise;
mod pitch;
mod ramp;
mod repeat;
mod settings;
mod shifter;
mod simd;
mod source;
mod timing;
mod voice;

pub use choices::{
    ArpChord, ArpOrder, ArpRate, ArpRestart, Choice, Engine, Input, Interval, Key, Mode, Response, Scale,
};
pub use clock::Transport;
pub use pitch::{PitchReading, PitchTracker};
pub use settings::{LEVEL_OFF_DB, Settings};
pub use shifter::{Layout, Shifter, Status};
pub use timing::SampleRateError;
