//! Audio and MIDI files, as people have them. This serves the project's own programs, and is no stable API.
//!
//! Audio passes through in blocks of interleaved `f64`, which holds every format's samples exactly.

#![forbid(unsafe_code)]

mod clash;
mod format;
mod metadata;
pub mod midi;
mod paths;
mod read;
mod write;

pub use clash::refuse_clashes;
pub use format::{Depth, Format};
pub use fretshift_save::{Existing, discard_unfinished};
pub use metadata::Metadata;
pub use paths::{is_standard, name_of};
pub use read::{Clip, Reader};
pub use write::{Clipping, Container, Target, Written};
