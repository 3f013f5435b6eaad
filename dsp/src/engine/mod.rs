//! Engines render voices, a hop at a time, and know nothing of music.

mod source;
mod vocoder;

pub(crate) use source::Source;
pub(crate) use vocoder::Vocoder;
