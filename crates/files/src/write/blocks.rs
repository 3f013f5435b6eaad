//! How a writer asks for its audio.

use anyhow::Result;

/// Replaces a block with the next frames, and leaves it empty at the end.
pub(super) type Blocks<'a> = &'a mut dyn FnMut(&mut Vec<f64>) -> Result<()>;
