//! Reading audio. The format is told by a file's first bytes, not by its name.
//!
//! ```text
//! byte_stream -> recognise -> a container (wav, mp4, ogg, ...) -> codec -> edits -> reader, which counts the losses
//! ```
//!
//! A file is one part, or several if files were joined end to end. Each container's `open` parses a header and returns
//! a `Part`, whose `PartReader` returns the frames that follow.

mod adts;
mod aiff;
mod byte_stream;
mod bytes;
mod caf;
mod chunks;
mod clip;
mod codec;
mod edits;
mod errors;
mod file_window;
mod findings;
mod fixed_blocks;
mod flac;
mod limits;
mod losses;
mod matroska;
mod mp3;
mod mp4;
mod ogg;
mod packets;
mod part;
mod reader;
mod recognise;
mod signature;
mod spool;
mod track;
mod unreadable;
mod wav;

pub use clip::Clip;
pub use reader::Reader;
