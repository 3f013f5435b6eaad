//! The way in: the guitar's side, its recent past at two sample rates, and its onsets.

pub(crate) mod decimator;
mod feed;
mod onset;
pub(crate) mod selector;
mod source;

pub(crate) use decimator::Decimator;
pub(crate) use feed::Feed;
pub(crate) use onset::OnsetDetector;
pub(crate) use source::{LOW_HISTORY, Source};
