//! The system's MIDI inputs.

use anyhow::{Context, Result, anyhow};
use midir::{MidiInput, MidiInputConnection};
use ringbuf::HeapProd;
use ringbuf::traits::Producer;

/// A port's name without the numbers that ALSA adds, which change when it is plugged in again.
fn lasting_name(name: &str) -> &str {
    let is_an_address =
        |word: &str| word.contains(':') && word.chars().all(|c| c == ':' || c.is_ascii_digit());
    name.rsplit_once(' ').filter(|(_, last)| is_an_address(last)).map_or(name, |(name, _)| name)
}

/// CoreMIDI learns of new devices through the run loop of the thread that first used it.
pub fn prepare() {
    if cfg!(target_os = "macos") {
        drop(MidiInput::new("fretshift"));
    }
}

pub fn inputs() -> Vec<String> {
    let Ok(midi) = MidiInput::new("fretshift") else { return Vec::new() };
    midi.ports()
        .iter()
        .filter_map(|port| Some(lasting_name(&midi.port_name(port).ok()?).to_owned()))
        .collect()
}

pub fn connect(name: &str, mut messages: HeapProd<[u8; 3]>) -> Result<MidiInputConnection<()>> {
    let midi = MidiInput::new("fretshift").with_context(|| format!("cannot open the MIDI input {name}"))?;
    let port = midi
        .ports()
        .into_iter()
        .find(|port| midi.port_name(port).is_ok_and(|other| lasting_name(&other) == name));
    let port = port.with_context(|| format!("the MIDI input {name} is not connected"))?;
    let receive = move |_: u64, message: &[u8], (): &mut ()| {
        if let Ok(message) = message.try_into() {
            // The queue fills only when the audio has stopped, and then it is replaced.
            let _ = messages.try_push(message);
        }
    };
    midi.connect(&port, "in", receive, ())
        .map_err(|error| anyhow!("cannot open the MIDI input {name}: {error}"))
}
