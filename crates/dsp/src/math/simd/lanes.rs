//! The width that buffers are sized for.

/// The widest vector, in samples.
pub(crate) const LANES: usize = 16;
