//! The input stage: the guitar's side, its recent past at two sample rates, and its onsets.

pub(crate) mod decimator;
mod feed;
mod history;
mod onset;
pub(crate) mod selector;

pub(crate) use decimator::Decimator;
pub(crate) use feed::Feed;
pub(crate) use history::{InputHistory, LOW_HISTORY};
pub(crate) use onset::OnsetDetector;
