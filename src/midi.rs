//! From the host's note events to MIDI messages.

use nice_plug::midi::MidiResult;
use nice_plug::prelude::NoteEvent;

use crate::processor::PatchProcessor;

const NOTE_OFF: u8 = 0x80;
const RESET_CONTROLLERS: [u8; 3] = [0xB0, 121, 0];
/// VST3 carries controllers as parameters, and some hosts restore them all, at zero, with a session.
/// That would put the pedal heel down and the wheel at its lowest. No player sends this many at once.
const FLOOD: usize = 256;

/// Passes on the events of one block.
#[derive(Default)]
pub(crate) struct MidiRelay {
    sample: u32,
    /// Events other than notes at that sample.
    controllers: usize,
}

impl MidiRelay {
    pub fn send(&mut self, event: &NoteEvent<()>, processor: &mut PatchProcessor) {
        if let NoteEvent::NoteOff { channel, key, .. } | NoteEvent::Choke { channel, key, .. } = event {
            // CLAP can end notes on any channel or key with one event.
            for channel in channel.number().map_or(0..=15, |number| number..=number) {
                for key in key.number().map_or(0..=127, |number| number..=number) {
                    processor.midi(&[NOTE_OFF | channel, key, 0]);
                }
            }
        } else if let Some(MidiResult::Basic(message)) = event.as_midi() {
            let is_flood = !matches!(event, NoteEvent::NoteOn { .. }) && self.count(event.timing()) > FLOOD;
            processor.midi(if is_flood { &RESET_CONTROLLERS } else { &message });
        }
    }

    fn count(&mut self, sample: u32) -> usize {
        self.controllers = if sample == self.sample { self.controllers + 1 } else { 1 };
        self.sample = sample;
        self.controllers
    }
}
