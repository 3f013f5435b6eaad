//! Playing live. A [`Session`] opens a driver, whose audio thread runs a rack with the shifter in it.

mod bridge;
mod driver;
pub mod headless;
mod interpolator;
mod rack;
mod session;
mod setup;
pub mod window;

pub use driver::{check_devices, print_devices, quieten_drivers};
pub use session::{Session, Source};
pub use setup::Driver;
