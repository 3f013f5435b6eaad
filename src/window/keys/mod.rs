//! Who gets a key. The editor keeps those that it has a use for, and the rest are the host's shortcuts.
//!
//! The window library passes unused keys on only on macOS. Elsewhere a `Relay` does.

mod focus;
#[cfg(any(windows, target_os = "linux"))]
mod kept;
mod typed;
#[cfg(windows)]
mod windows;
#[cfg(target_os = "linux")]
mod x11;

use egui::{Event, Key, Ui};
use egui_baseview::baseview::WindowContext;
use egui_baseview::{Frame, KeyCapture};

#[cfg(windows)]
use self::windows::Relay;
use focus::{CONTROL_KEYS, Focus};
pub use typed::{HostKey, TypedKeys};
#[cfg(target_os = "linux")]
use x11::Relay;

/// One window's keyboard.
#[derive(Default)]
pub struct Keys {
    /// The focus at the end of the last frame.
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
            // The space bar is the host's, and egui would also take it as a press of the button that has the focus.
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
