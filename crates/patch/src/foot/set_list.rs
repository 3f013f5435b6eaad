//! The presets that Program Change picks from, in the player's order.

use crate::control::Patch;
use crate::preset::{Preset, is_same_name};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct SetListSlot {
    pub name: String,
    /// A copy of the preset, so that the audio thread reads no file, and a session plays on a computer that
    /// lacks it. None if it was lost.
    pub sound: Option<Patch>,
}

impl SetListSlot {
    #[must_use]
    pub fn of(preset: &Preset) -> Self {
        Self { name: preset.name.clone(), sound: Some(preset.sound()) }
    }

    fn renew<'a>(&mut self, find: impl Fn(&str) -> Option<&'a Preset>) {
        if !self.name.is_empty() {
            find(&self.name).inspect(|preset| *self = Self::of(preset));
        }
    }
}

/// A slot's index is its MIDI program number.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct SetList(pub Vec<SetListSlot>);

impl SetList {
    pub const MOST_SLOTS: usize = 128;

    #[must_use]
    pub fn sound(&self, index: usize) -> Option<&Patch> {
        self.0.get(index)?.sound.as_ref()
    }

    /// The index of the next or the previous slot that has a sound, going round the ends. With no current slot it is
    /// the first or the last.
    pub(super) fn step(&self, from: Option<usize>, is_forward: bool) -> Option<usize> {
        let count = self.0.len();
        let from =
            from.filter(|&from| from < count).unwrap_or(if is_forward { count.checked_sub(1)? } else { 0 });
        let indices =
            (1..=count).map(|steps| (from + if is_forward { steps } else { count - steps }) % count);
        indices.into_iter().find(|&index| self.sound(index).is_some())
    }

    /// Brings each copy up to date with the preset of its name, where there is one.
    pub fn renew<'a>(&mut self, find: impl Fn(&str) -> Option<&'a Preset>) {
        self.0.iter_mut().for_each(|slot| slot.renew(&find));
    }

    /// The same for only those slots that have no copy.
    pub fn fill<'a>(&mut self, find: impl Fn(&str) -> Option<&'a Preset>) {
        self.0.iter_mut().filter(|slot| slot.sound.is_none()).for_each(|slot| slot.renew(&find));
    }

    pub fn rename(&mut self, old_name: &str, name: &str) {
        let slots = self.0.iter_mut().filter(|slot| is_same_name(&slot.name, old_name));
        slots.for_each(|slot| name.clone_into(&mut slot.name));
    }

    // A host may have loaded another set list since the editor showed these indices, so they are checked.

    pub fn swap(&mut self, index: usize, other: usize) {
        if index.max(other) < self.0.len() {
            self.0.swap(index, other);
        }
    }

    pub fn remove(&mut self, index: usize) {
        if index < self.0.len() {
            self.0.remove(index);
        }
    }
}
