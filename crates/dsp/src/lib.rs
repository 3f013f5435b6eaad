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
//! input -> listen -> arrange -> render -> effects -> mixer
//! ```
//!
//! It listens for the note or chord that is played, arranges voices at the mode's intervals, renders them, adds
//! Freeze and Echo, and mixes the result with the dry guitar.

#![forbid(unsafe_code)]
#![warn(missing_docs)]

mod arrange;
mod chain;
mod control;
mod effects;
mod input;
mod layout;
mod listen;
mod math;
mod mixer;
mod render;
mod shifter;
mod status;
mod stretch;
mod tail;
mod timing;

pub use control::choices::{
    ArpChord, ArpOrder, ArpRate, ArpRestart, Choice, EchoSync, Engine, Follow, Input, Interval, Key, Mode,
    PlayedScale, Response, Scale,
};
pub use control::clock::Transport;
pub use control::settings::{LEVEL_OFF_DB, Settings};
pub use layout::Layout;
pub use listen::pitch::{PitchReading, PitchTracker};
pub use rustfft::num_complex::Complex32;
pub use shifter::Shifter;
pub use status::Status;
pub use stretch::{Method, Stretch, StretchError, Stretcher, WindowShape, shift, stretch, stretch_frames};
pub use timing::SampleRateError;
// These serve the project's own programs, and are no stable API.
#[doc(hidden)]
pub use control::{
    field::Field, field::Values, settings::FIELDS, settings::FILTER_OFF_HZ, settings::NO_LIMITS,
};
#[doc(hidden)]
pub use {
    control::rules,
    input::selector::LOUDEST,
    listen::chord::training as chord_training,
    listen::chord::{ChordNote, ChordTracker},
    listen::pitch::training,
    math::fft::Forward as ForwardFft,
    math::resampler::Resampler,
    math::sinc::Interpolator,
    shifter::latency,
    tail::tail,
    timing::SAMPLE_RATES,
};
