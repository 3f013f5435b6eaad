//! Playing live. A [`Session`] opens a driver, whose audio thread runs a rack with the shifter in it.

mod bridge;
mod driver;
mod flags;
mod headless;
mod rack;
mod session;
mod setup;
mod window;

pub use driver::{check_devices, print_devices};
pub use flags::Flags;
use session::{Session, Source};
use setup::Driver;
