//! The player's edits: how they reach the parameters, and how they are undone.

mod gestures;
mod history;

pub(crate) use gestures::Gesture;
pub use gestures::{Gestures, ParameterStore};
pub(crate) use history::{Direction, History, Sides, changes};
