//! Which keys the editor has a use for, which depends on what has the keyboard's focus.

use egui::{Key, Popup, Ui};

/// What the keyboard is doing in the editor.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Focus {
    #[default]
    Nothing,
    /// A control has the focus, or a list or a dialog is open.
    Control,
    Text,
}

/// The keys that work controls, with their names on the web, which the window library uses.
pub const CONTROL_KEYS: [(Key, &str); 7] = [
    (Key::Tab, "Tab"),
    (Key::Enter, "Enter"),
    (Key::Escape, "Escape"),
    (Key::ArrowLeft, "ArrowLeft"),
    (Key::ArrowUp, "ArrowUp"),
    (Key::ArrowRight, "ArrowRight"),
    (Key::ArrowDown, "ArrowDown"),
];

impl Focus {
    pub fn of(ui: &Ui) -> Self {
        let has_control =
            ui.memory(|memory| memory.focused().is_some() || memory.top_modal_layer().is_some());
        if ui.ctx().text_edit_focused() {
            Self::Text
        } else if has_control || Popup::is_any_open(ui.ctx()) {
            Self::Control
        } else {
            Self::Nothing
        }
    }

    /// Whether the editor keeps a key. One that works no control may be given as None.
    pub fn keeps(self, key: Option<Key>) -> bool {
        match self {
            Self::Nothing => key == Some(Key::Tab),
            Self::Control => CONTROL_KEYS.iter().any(|(other, _)| Some(*other) == key),
            Self::Text => true,
        }
    }
}
