//! The pitch of single notes, from A0, below a five-string bass's B, to harmonics at E7.
//!
//! ```text
//! hum canceller -> bands -> autocorrelation -> candidates and their features -> network -> tracker -> period refinement
//! ```

mod bands;
mod candidates;
mod correlation;
mod estimate;
mod fading;
mod harmonics;
mod hum;
mod hum_guard;
mod mains;
mod network;
mod pace;
mod refinement;
mod stream;
mod tracker;
mod whistle;

/// What the training of the network needs.
pub mod training {
    pub use super::candidates::{Candidate, FEATURES};
    pub use super::network::*;
    pub use super::stream::extract_candidates;
}

pub(crate) use pace::measuring_grid;
pub use stream::{PitchReading, PitchTracker};
pub(crate) use tracker::{Pitch, Tracker};
