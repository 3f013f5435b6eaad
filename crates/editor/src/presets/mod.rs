//! Presets in the editor: the bar at the top, what it lists, and its dialogs.

mod bar;
mod catalogue;
mod dialog;

pub use bar::PresetBar;

/// A name, short enough for a menu.
pub fn one_line(name: &str) -> String {
    fretshift_patch::names::excerpt(name, 40)
}
