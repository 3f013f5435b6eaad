//! The text files that hold presets, foot control and the app's set-up: `key = value` lines, and a format version.

mod disk;
mod encoding;
mod entry;
mod error;
pub mod list_merge;
pub mod merge;
mod parse;
mod syntax;
pub mod text_file;
mod update;

pub use disk::{config_folder, read, read_bytes, write};
pub use encoding::decode;
pub use entry::Entry;
pub use error::DocumentError;
pub use fretshift_save::Existing;
pub(crate) use parse::each_line;
pub use parse::parse;
pub use syntax::{key_of, quote};
pub use update::{SaveLock, read_if_there};
