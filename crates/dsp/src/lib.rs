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
//! input -> analysis and pitch -> mode (a list of voices) -> engine -> textures -> output
//! ```

#![forbid(unsafe_code)]
#![warn(missing_docs)]

mod analysis;
mod chain;
mod chord;
mod control;
mod engine;
mod input;
mod math;
mod mode;
mod output;
mod parts;
mod pitch;
mod shifter;
mod stretch;
mod texture;
mod timing;
mod transposition;
mod voice;

pub use control::choices::{
    ArpChord, ArpOrder, ArpRate, ArpRestart, Choice, EchoSync, Engine, Follow, Input, Interval, Key, Mode,
    PlayedScale, Response, Scale,
};
pub use control::clock::Transport;
pub use control::settings::{LEVEL_OFF_DB, Settings};
pub use pitch::{PitchReading, PitchTracker};
pub use rustfft::num_complex::Complex32;
pub use shifter::{Layout, Shifter, Status};
pub use stretch::{Method, Stretch, StretchError, Stretcher, WindowShape, shift, stretch, stretch_frames};
pub use timing::SampleRateError;
// These serve the project's own programs, and are no stable API.
#[doc(hidden)]
pub use control::{
    field::Field, field::Values, settings::FIELDS, settings::FILTER_OFF_HZ, settings::NO_LIMITS,
};
#[doc(hidden)]
pub use {
    chord::training as chord_training,
    chord::{ChordNote, ChordTracker},
    input::selector::LOUDEST,
    math::resampler::Resampler,
    math::sinc::Interpolator,
    mode::rules,
    pitch::training,
    texture::tail,
    timing::{SAMPLE_RATES, latency},
};
