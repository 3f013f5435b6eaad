//! All that a player sets up for the feet: the MIDI channel, the mappings and the set list.

use super::{Action, Mapping, MidiSource, SetList, Target};
use crate::control::Control;

/// Text that could not be read. It is saved again as it was, until the player discards it.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Damage {
    pub messages: Vec<String>,
    pub(super) lines: Vec<String>,
    /// The whole text, if a newer release saved it.
    pub(super) newer: Option<String>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct FootControl {
    /// The MIDI channel that is listened to, counted from 0. None stands for all channels.
    pub channel: Option<u8>,
    pub mappings: Vec<Mapping>,
    pub set_list: SetList,
    /// Whether a DAW that plays again from an earlier position undoes what the foot changed after that position.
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
    /// Maps this pedal or switch to the target, in place of whatever it did before.
    pub fn learn(&mut self, source: MidiSource, target: Target) {
        self.mappings.retain(|mapping| mapping.source != source);
        self.mappings.push(Mapping::new(source, target));
    }

    /// Removes a mapping. With no mapping CC 11 would move Pedal again, so its mapping to Pedal becomes one to Nothing.
    pub fn forget(&mut self, index: usize) {
        match self.mappings.get_mut(index) {
            Some(mapping)
                if mapping.source == MidiSource::EXPRESSION
                    && mapping.target.control() == Some(Control::of("pedal")) =>
            {
                *mapping = Mapping::new(MidiSource::EXPRESSION, Target::Action(Action::Nothing));
            }
            Some(_) => _ = self.mappings.remove(index),
            None => (),
        }
    }

    pub fn moves(&self, control: &Control) -> bool {
        self.mappings.iter().any(|mapping| mapping.target.control() == Some(control))
    }

    /// Whether a switch keeps this control on only for as long as it is down.
    pub fn is_held_down(&self, control: &Control) -> bool {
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
    pub(super) fn keep_expression(&mut self) {
        if !self.mappings.iter().any(|mapping| mapping.source == MidiSource::EXPRESSION) {
            // It goes last, so that no row of the editor moves from under the pointer.
            self.mappings.push(Mapping::expression());
        }
    }
}
