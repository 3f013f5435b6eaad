//! Fretshift's sound, with no plugin, window or file code.
//!
//! | To | Use |
//! | --- | --- |
//! | Play live, in any mode, at a fixed latency | [`Shifter`] and its [`Settings`] |
//! | Change the pitch or length of a buffer | [`shift`], [`stretch()`] |
//! | Do the same to STFT frames | [`stretch_frames`] |
//! | Do the same to a recording too long for memory | [`Stretcher`] |
//! | Follow the pitch of single notes | [`PitchTracker`] |
//!
//! Sound flows one way through the shifter:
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
mod hann;
mod history;
mod input;
mod keyboard;
mod mixer;
mod mode;
mod noise;
mod pitch;
mod ramp;
mod repeat;
mod resampler;
mod settings;
mod shifter;
mod simd;
mod source;
mod stretch;
mod timing;
mod transform;
mod voice;

pub use choices::{
    ArpChord, ArpOrder, ArpRate, ArpRestart, Choice, Engine, Input, Interval, Key, Mode, Response, Scale,
};
pub use clock::Transport;
pub use pitch::{PitchReading, PitchTracker};
pub use rustfft::num_complex::Complex32;
pub use settings::{LEVEL_OFF_DB, Settings};
pub use shifter::{Layout, Shifter, Status};
pub use stretch::{Method, Stretch, StretchError, Stretcher, WindowShape, shift, stretch, stretch_frames};
pub use timing::SampleRateError;
// These serve the project's own programs, and are no stable API.
#[doc(hidden)]
pub use {input::LOUDEST, pitch::tutoring, resampler::Resampler, timing::SAMPLE_RATES};
