//! Playing live. A [`Session`] opens a driver, whose audio thread runs the audio processor.

mod audio_processor;
mod bridge;
mod controls;
mod driver;
mod flags;
mod headless;
mod saved_files;
mod session;
mod setup;
mod window;

pub use driver::{check_devices, print_devices};
pub use flags::Flags;
use session::{Session, SoundSource};
use setup::Driver;
