//! Synthesised playing, in far more varieties than any one player has, with the notes that were meant.

mod clip;
mod contour;
mod effects;
mod filters;
mod fretboard;
mod guitarist;
mod noise;
mod song;
mod stems;
mod string;
mod units;
mod voice;

pub use clip::Clip;
pub use stems::{Label, SoundingNote};
pub use units::RATE_HZ;
