//! Pictures of the sound. Nothing in them is told by colour alone.

mod keyboard;
mod screen;
mod spectrum;
mod spelling;
mod tuner;

pub use keyboard::keyboard;
pub use screen::{notice, screen};
pub use spectrum::spectrum;
pub use tuner::{large_tuner, tuner, tuner_switch};
