//! From the host's note events to MIDI messages.

use nice_plug::midi::MidiResult;
use nice_plug::prelude::{NoteEvent, PluginApi};

use crate::processor::PatchProcessor;

const NOTE_OFF: u8 = 0x80;
const PROGRAM_CHANGE: u8 = 0xC0;
/// VST3 carries controllers as parameters, and some hosts restore them all, at zero, with a session.
/// That would put every pedal heel down and the wheel at its lowest. No player sends this many at once.
const FLOOD: usize = 256;

/// The framework has no VST3 parameter for Program Change, so it takes the place of two messages that
/// Fretshift has no use for. Channel pressure stands for it on each channel.
pub(crate) const PROGRAM_CARRIER: u8 = 128;
/// This channel's Local Control stands for the host's own choice of a program, which has no channel.
pub(crate) const HOST_PROGRAM_CARRIER: [u8; 2] = [15, 122];

/// Passes on the events of one sample.
pub(crate) fn send(events: &[NoteEvent<()>], api: PluginApi, processor: &mut PatchProcessor) {
    let is_note = |event: &NoteEvent<()>| {
        matches!(event, NoteEvent::NoteOn { .. } | NoteEvent::NoteOff { .. } | NoteEvent::Choke { .. })
    };
    let is_flood = events.iter().filter(|event| !is_note(event)).count() > FLOOD;
    for event in events.iter().filter(|event| !is_flood || is_note(event)) {
        if let NoteEvent::NoteOff { channel, key, .. } | NoteEvent::Choke { channel, key, .. } = event {
            // CLAP can end notes on any channel or key with one event.
            for channel in channel.number().map_or(0..=15, |number| number..=number) {
                for key in key.number().map_or(0..=127, |number| number..=number) {
                    processor.midi(&[NOTE_OFF | channel, key, 0]);
                }
            }
        } else if let Some(MidiResult::Basic(message)) = event.as_midi() {
            match (api, message) {
                (PluginApi::Vst3, [status @ 0xD0..=0xDF, program, _]) => {
                    processor.midi(&[PROGRAM_CHANGE | status & 0x0F, program]);
                }
                (PluginApi::Vst3, [status @ 0xB0..=0xBF, number, program])
                    if [status & 0x0F, number] == HOST_PROGRAM_CARRIER =>
                {
                    processor.host_program(program);
                }
                _ => processor.midi(&message),
            }
        }
    }
}
