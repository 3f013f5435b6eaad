//! Changing the length and pitch of a recording. It can see ahead, so nothing is predicted.
//!
//! ```text
//! tape -> timeline (onsets) -> phase vocoder or WSOLA -> overlap-add -> resampler
//! ```

mod grain;
mod hits;
mod one_call;
mod options;
mod stream;
mod tape;
mod time;
mod timeline;
mod vocoder;
mod wsola;

pub use one_call::{shift, stretch, stretch_frames};
pub use options::{Method, Stretch, StretchError, WindowShape};
pub use stream::Stretcher;
