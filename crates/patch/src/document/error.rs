//! Why a text file cannot be read or saved.

use std::io;

#[derive(Debug, thiserror::Error)]
pub enum DocumentError {
    #[error("line {0}: {1}")]
    Line(usize, String),
    #[error("{0}")]
    Whole(String),
    #[error("another program is saving at this moment")]
    Busy,
    #[error(transparent)]
    Io(#[from] io::Error),
}
