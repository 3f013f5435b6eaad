//! Keys that a VST3 host hands to the plugin itself, as Ableton Live does, and that the window then never gets.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use egui::{Context, Event, Key, Modifiers, Plugin, RawInput};

use fretshift_patch::lock;

/// More than anyone types between two frames.
const WAITING_EVENTS: usize = 256;

#[derive(Clone, Copy)]
pub enum HostKey {
    Character(char),
    Named(Key),
}

#[derive(Default)]
struct Inner {
    is_typing: AtomicBool,
    events: Mutex<Vec<Event>>,
}

/// Clones share one queue, which the host's thread fills and the window's empties.
#[derive(Clone, Default)]
pub struct TypedKeys(Arc<Inner>);

impl TypedKeys {
    pub fn set_typing(&self, is_typing: bool) {
        self.0.is_typing.store(is_typing, Relaxed);
    }

    /// Returns whether the editor keeps the key, which it does only while a value or a name is being typed.
    pub fn offer(&self, key: HostKey, modifiers: Modifiers, is_press: bool) -> bool {
        // AltGr counts as Ctrl and Alt together.
        let is_shortcut = modifiers.command && !modifiers.alt;
        let (key, text) = match key {
            HostKey::Named(key) => (Some(key), None),
            HostKey::Character('a' | 'A') if is_shortcut => (Some(Key::A), None),
            HostKey::Character(letter) if is_shortcut || letter.is_control() => (None, None),
            HostKey::Character(letter) if modifiers.shift => (None, Some(letter.to_uppercase().collect())),
            HostKey::Character(letter) => (None, Some(letter.to_string())),
        };
        let is_kept = self.0.is_typing.load(Relaxed) && (key.is_some() || text.is_some());
        let mut events = lock(&self.0.events);
        if is_kept && is_press && events.len() < WAITING_EVENTS {
            // Enter ends the typing, so its release could not be counted on to come here.
            let stroke = |key| {
                [true, false].map(|pressed| Event::Key {
                    key,
                    physical_key: None,
                    pressed,
                    repeat: false,
                    modifiers,
                })
            };
            events.extend(key.into_iter().flat_map(stroke).chain(text.map(Event::Text)));
        }
        is_kept
    }
}

impl Plugin for TypedKeys {
    fn debug_name(&self) -> &'static str {
        "Typed keys"
    }

    fn input_hook(&mut self, _: &Context, input: &mut RawInput) {
        input.events.append(&mut lock(&self.0.events));
    }
}
