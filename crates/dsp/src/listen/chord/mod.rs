//! The notes of chords: up to six at once, from what has been heard so far.
//!
//! ```text
//! low band -> three spectra on a pitch axis -> each semitone's harmonics -> network -> notes
//! ```

mod features;
mod finder;
mod network;
mod spectra;
mod stream;

/// What the training of the network needs.
pub mod training {
    pub use super::features::{FEATURES, LOWEST_NOTE, NOTES, Row};
    pub use super::network::*;
    pub use super::stream::extract_features;
}

pub(crate) use finder::{CLAIMANTS, HEARD, HeardNote, HeardNotes, NoteFinder};
pub use stream::{ChordNote, ChordTracker};
