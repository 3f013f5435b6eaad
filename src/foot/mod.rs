//! Foot control: what each MIDI message does to the controls, and the set list. It belongs to the rig, so
//! it is saved with the session or the app, and no preset touches it.

mod link;
mod mapping;
pub mod merge;
mod receiver;
mod set_list;
mod tap_tempo;
mod text;

pub use link::{FootLink, Pick};
pub use mapping::{Action, Behaviour, Mapping, Source, Target};
pub(crate) use receiver::Receiver;
pub use set_list::{SetList, Slot};
pub(crate) use tap_tempo::TapTempo;
pub use text::Damage;

use crate::control::Control;

#[derive(Clone, Debug, PartialEq)]
pub struct FootControl {
    /// From 0. None is all of them.
    pub channel: Option<u8>,
    pub mappings: Vec<Mapping>,
    pub set_list: SetList,
    /// Whether a DAW that plays again from an earlier place undoes what the foot changed after that place.
    pub undoes_on_rewind: bool,
    /// What could not be read of the saved text.
    pub damage: Damage,
}

impl Default for FootControl {
    fn default() -> Self {
        Self {
            channel: None,
            mappings: vec![Mapping::expression()],
            set_list: SetList::default(),
            undoes_on_rewind: true,
            damage: Damage::default(),
        }
    }
}

impl FootControl {
    /// The message does this from now on, and nothing else.
    pub fn learn(&mut self, source: Source, target: Target) {
        self.mappings.retain(|mapping| mapping.source != source);
        self.mappings.push(Mapping::new(source, target));
    }

    /// CC 11 would go back to Pedal, so there it is left doing nothing.
    pub fn forget(&mut self, index: usize) {
        match self.mappings.get_mut(index) {
            Some(mapping)
                if mapping.source == Source::EXPRESSION
                    && mapping.target.control() == Some(Control::of("pedal")) =>
            {
                *mapping = Mapping::new(Source::EXPRESSION, Target::Action(Action::Nothing));
            }
            Some(_) => _ = self.mappings.remove(index),
            None => (),
        }
    }

    pub fn moves(&self, control: &Control) -> bool {
        self.mappings.iter().any(|mapping| mapping.target.control() == Some(control))
    }

    /// Whether a switch keeps this control on only for as long as it is down.
    pub(crate) fn is_held_down(&self, control: &Control) -> bool {
        self.mappings
            .iter()
            .any(|mapping| mapping.is_held_down() && mapping.target.control() == Some(control))
    }

    /// Whether a message is on the channel that is listened to.
    #[must_use]
    pub fn hears(&self, status: u8) -> bool {
        self.channel.is_none_or(|channel| channel == status & 0x0F)
    }

    /// CC 11 stays on Pedal unless it has another use.
    fn keep_expression(&mut self) {
        if !self.mappings.iter().any(|mapping| mapping.source == Source::EXPRESSION) {
            // Last, so that no row moves from under the pointer.
            self.mappings.push(Mapping::expression());
        }
    }
}
