//! Synthesised playing, in far more varieties than any one player has, with the notes that were meant.

mod clip;
mod contour;
mod effects;
mod filters;
mod guitarist;
mod noise;
mod stems;
mod string;
mod units;
mod voice;

pub use clip::Clip;
pub use stems::Label;
pub use units::RATE_HZ;
