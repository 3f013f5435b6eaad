//! Presets: named sounds, as readable files.

mod factory;
mod file;
mod library;
mod sound;

pub use factory::factory;
pub use file::{Preset, is_same_name};
pub use library::{Library, LibraryError, Listing};
pub use sound::{is_held, is_of_the_sound, with_sound};
