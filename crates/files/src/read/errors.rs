//! The causes of failure that all formats share.

use std::fmt::Display;
use std::panic::{AssertUnwindSafe, catch_unwind};

use anyhow::{Result, anyhow};

pub(super) const CUT_OFF: &str = "the file is cut off";
pub(super) const DAMAGED: &str = "the file is damaged";
pub(super) const NO_AUDIO: &str = "there is no audio in the file";

/// Reports another crate's error as damage to the file.
pub(super) fn damaged(error: impl Display) -> anyhow::Error {
    anyhow!("{DAMAGED} ({error})")
}

/// Some decoders panic on a damaged file, and that is an error like any other.
pub(super) fn guarded<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|_| Err(anyhow!(DAMAGED)))
}
