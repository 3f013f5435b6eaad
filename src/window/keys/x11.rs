//! Keys for the host on X11. A second connection hears the window's keys too, and sends the host copies.

use std::error::Error;

use egui::Key;
use egui_baseview::baseview::WindowContext;
use raw_window_handle::{HasWindowHandle, RawWindowHandle};
use x11rb::connection::Connection;
use x11rb::protocol::Event;
use x11rb::protocol::xproto::{
    ChangeWindowAttributesAux, ConnectionExt, EventMask, KEY_PRESS_EVENT, KEY_RELEASE_EVENT, KeyPressEvent,
    Window,
};
use x11rb::rust_connection::RustConnection;

use super::focus::Focus;
use super::kept::KeptKeys;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

pub struct Relay {
    x: RustConnection,
    window: Window,
    kept: KeptKeys,
}

impl Relay {
    pub fn new(window: &WindowContext) -> Option<Self> {
        let RawWindowHandle::Xlib(handle) = window.window_handle().ok()?.as_raw() else { return None };
        let (window, (x, _)) = (handle.window as Window, x11rb::connect(None).ok()?);
        let keys = ChangeWindowAttributesAux::new().event_mask(EventMask::KEY_PRESS | EventMask::KEY_RELEASE);
        x.change_window_attributes(window, &keys).ok()?.check().ok()?;
        Some(Self { x, window, kept: KeptKeys::default() })
    }

    /// Sends on the host's share of the keys since the last call. It fails once the display has gone.
    pub fn pass_on(&mut self, focus: Focus) -> Result<()> {
        // This round trip to the server makes sure that every key which the editor is about to see has arrived here.
        self.x.get_input_focus()?.reply()?;
        for key in self.keys()? {
            let is_kept = focus.keeps(self.control_key(key.detail)?);
            if self.kept.is_hosts(key.detail, key.response_type == KEY_PRESS_EVENT, is_kept) {
                // The host may have closed its window meanwhile.
                drop(self.send(key));
            }
        }
        Ok(())
    }

    /// The presses and releases that are waiting. What a host has sent is left out, or it would go back and forth.
    fn keys(&self) -> Result<Vec<KeyPressEvent>> {
        let mut keys: Vec<KeyPressEvent> = Vec::new();
        while let Some(event) = self.x.poll_for_event()? {
            match event {
                _ if event.sent_event() => (),
                Event::KeyPress(key) => {
                    // The server makes up a release before a repeat, and for a second listener before any press.
                    keys.pop_if(|last| {
                        (last.response_type, last.detail, last.time)
                            == (KEY_RELEASE_EVENT, key.detail, key.time)
                    });
                    keys.push(key);
                }
                Event::KeyRelease(key) => keys.push(key),
                _ => (),
            }
        }
        Ok(keys)
    }

    fn control_key(&self, code: u8) -> Result<Option<Key>> {
        Ok(match self.x.get_keyboard_mapping(code, 1)?.reply()?.keysyms.first() {
            Some(0xFF09) => Some(Key::Tab),
            Some(0xFF0D | 0xFF8D) => Some(Key::Enter),
            Some(0xFF1B) => Some(Key::Escape),
            Some(0xFF51) => Some(Key::ArrowLeft),
            Some(0xFF52) => Some(Key::ArrowUp),
            Some(0xFF53) => Some(Key::ArrowRight),
            Some(0xFF54) => Some(Key::ArrowDown),
            _ => None,
        })
    }

    fn send(&self, key: KeyPressEvent) -> Result<()> {
        let listener = self.listener()?;
        let key = KeyPressEvent { event: listener, child: x11rb::NONE, ..key };
        // With no mask, it goes to the program that made the window.
        Ok(self.x.send_event(false, listener, EventMask::NO_EVENT, key)?.check()?)
    }

    /// The nearest of the host's windows around the editor that listens for keys, or else its outermost.
    fn listener(&self) -> Result<Window> {
        let parent = |window| Result::Ok(self.x.query_tree(window)?.reply()?.parent);
        let program = |window: Window| window & !self.x.setup().resource_id_mask;
        let mut window = parent(self.window)?;
        while !self.x.get_window_attributes(window)?.reply()?.all_event_masks.contains(EventMask::KEY_PRESS) {
            match parent(window)? {
                outer if outer != x11rb::NONE && program(outer) == program(window) => window = outer,
                _ => break,
            }
        }
        Ok(window)
    }
}
