//! Presets in the editor: the bar at the top, what it lists, and its dialogs.

mod bar;
mod catalogue;
mod dialog;
mod name;

pub use bar::PresetBar;
pub use name::one_line;
