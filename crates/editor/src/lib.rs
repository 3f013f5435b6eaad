//! The editor, one for the plugin and the app. Its public items serve those two, and are no stable API.
//!
//! An [`Editor`] draws the frame, which is the same on every page, and one [`Page`] inside it. Both are built from
//! [`widgets`]. Imports point one way: from `editor` to `pages`, `frame`, `widgets`, and then `edits` and `scope`.

#![forbid(unsafe_code)]

mod editor;
mod edits;
mod frame;
pub mod logo;
mod manual;
mod pages;
mod scope;
mod size;
pub mod theme;
pub mod widgets;
pub mod zoom;

pub use editor::Editor;
pub use edits::{Gestures, ParameterStore};
pub use pages::{Page, PageContext};
pub use size::{DEFAULT_SIZE, MAX_SIZE, MIN_SIZE};
