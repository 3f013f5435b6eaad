//! A preset's name as the menus and the dialogs show it.

/// Shortens a name so that it fits in a menu.
pub fn one_line(name: &str) -> String {
    fretshift_patch::names::excerpt(name, 40)
}
