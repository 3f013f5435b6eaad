//! Who gets a key. The editor keeps those that it has a use for, and the rest are the host's shortcuts.
//!
//! The window library passes unused keys on only on macOS. Elsewhere a `Relay` does.

mod typed;
#[cfg(windows)]
mod windows;
#[cfg(target_os = "linux")]
mod x11;

use egui::{Event, Key, Popup, Ui};
use egui_baseview::baseview::WindowContext;
use egui_baseview::{Frame, KeyCapture};

#[cfg(windows)]
use self::windows::Relay;
pub use typed::{HostKey, TypedKeys};
#[cfg(target_os = "linux")]
use x11::Relay;

/// What the keyboard is doing in the editor.
#[derive(Clone, Copy, Default, PartialEq)]
enum Focus {
    #[default]
    Nothing,
    /// A control has the focus, or a list or a dialog is open.
    Control,
    Text,
}

/// The keys that work controls, with their names on the web, which the window library uses.
const CONTROL_KEYS: [(Key, &str); 7] = [
    (Key::Tab, "Tab"),
    (Key::Enter, "Enter"),
    (Key::Escape, "Escape"),
    (Key::ArrowLeft, "ArrowLeft"),
    (Key::ArrowUp, "ArrowUp"),
    (Key::ArrowRight, "ArrowRight"),
    (Key::ArrowDown, "ArrowDown"),
];

impl Focus {
    fn of(ui: &Ui) -> Self {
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
    fn keeps(self, key: Option<Key>) -> bool {
        match self {
            Self::Nothing => key == Some(Key::Tab),
            Self::Control => CONTROL_KEYS.iter().any(|(other, _)| Some(*other) == key),
            Self::Text => true,
        }
    }
}

/// One window's keyboard.
#[derive(Default)]
pub struct Keys {
    /// As the last frame left it.
    focus: Focus,
    #[cfg(any(windows, target_os = "linux"))]
    relay: Option<Relay>,
}

impl Keys {
    #[cfg_attr(target_os = "macos", expect(unused_variables))]
    pub fn of(window: &WindowContext) -> Self {
        Self {
            focus: Focus::Nothing,
            #[cfg(any(windows, target_os = "linux"))]
            relay: Relay::new(window),
        }
    }

    /// Whether a value or a name was being typed as the last frame ended.
    pub fn is_typing(&self) -> bool {
        self.focus == Focus::Text
    }

    pub fn begin_frame(&mut self, ui: &Ui) {
        #[cfg(target_os = "linux")]
        self.relay.take_if(|relay| relay.pass_on(self.focus).is_err());
        if self.focus != Focus::Text {
            // It would also press the button that has the focus.
            let is_space = |event: &Event| matches!(event, Event::Key { key: Key::Space, .. });
            ui.input_mut(|input| input.events.retain(|event| !is_space(event)));
        }
    }

    pub fn end_frame(&mut self, ui: &Ui, frame: &mut Frame) {
        self.focus = Focus::of(ui);
        #[cfg(windows)]
        if let Some(relay) = &self.relay {
            relay.follow(self.focus);
        }
        let kept = CONTROL_KEYS.iter().filter(|(key, _)| self.focus.keeps(Some(*key)));
        frame.set_key_capture(match self.focus {
            Focus::Text => KeyCapture::CaptureAll,
            _ => KeyCapture::CaptureKeys(kept.filter_map(|(_, name)| name.parse().ok()).collect()),
        });
    }
}

/// The keys that went down in the editor, by the system's number, so that each comes up where it went down.
#[cfg(any(windows, target_os = "linux"))]
#[derive(Default)]
struct KeptKeys(std::collections::BTreeSet<u8>);

#[cfg(any(windows, target_os = "linux"))]
impl KeptKeys {
    /// Whether this press or release is the host's.
    fn is_hosts(&mut self, code: u8, is_press: bool, editor_keeps_it: bool) -> bool {
        let was_kept = self.0.remove(&code);
        if is_press && editor_keeps_it {
            self.0.insert(code);
        }
        if is_press { !editor_keeps_it } else { !was_kept }
    }
}
