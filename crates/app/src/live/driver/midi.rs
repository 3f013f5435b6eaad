//! The system's MIDI inputs.

use std::sync::{Arc, Mutex, PoisonError};

use anyhow::{Context, Result, anyhow};
use midir::{MidiInput, MidiInputConnection};
use ringbuf::HeapProd;
use ringbuf::traits::Producer;

use super::watch::Watch;
use crate::live::audio_processor::SharedState;

const ALL_NOTES_OFF: [u8; 3] = [0xB0, 123, 0];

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

/// Passes on the messages of this input whenever it is plugged in, and meanwhile says that it is not.
pub fn listen(name: &str, messages: HeapProd<[u8; 3]>, shared: Arc<SharedState>) -> Watch {
    let mut listener = Listener::new(SystemPorts(None), name, messages);
    Watch::start(move || {
        let trouble = listener.check().err();
        *shared.midi_trouble() = trouble.map(|error| format!("{error:#}"));
    })
}

/// The way to the audio thread, which takes no lock at its end.
#[derive(Clone)]
struct Queue(Arc<Mutex<HeapProd<[u8; 3]>>>);

impl Queue {
    fn send(&self, message: &[u8]) {
        // Program Change has two bytes, and the others that matter have three.
        if let (&[status, first], second) | (&[status, first, _], second) = (message, message.get(2)) {
            let message = [status, first, second.copied().unwrap_or(0)];
            // The queue fills only when the audio has stopped, and then it is replaced.
            let _ = self.0.lock().unwrap_or_else(PoisonError::into_inner).try_push(message);
        }
    }
}

/// Where MIDI inputs come and go.
trait Ports {
    /// Passes messages on until it is dropped.
    type Connection;

    /// The id of the input of this name, which may be another each time it is plugged in.
    fn find(&mut self, name: &str) -> Result<Option<String>>;
    fn open(&mut self, id: &str, queue: Queue) -> Result<Self::Connection>;
}

/// Holds a client for listing, once the system has given one.
struct SystemPorts(Option<MidiInput>);

impl Ports for SystemPorts {
    type Connection = MidiInputConnection<()>;

    fn find(&mut self, name: &str) -> Result<Option<String>> {
        let midi = match &mut self.0 {
            Some(midi) => midi,
            none => none.insert(MidiInput::new("fretshift")?),
        };
        let is_named = |port: &_| midi.port_name(port).is_ok_and(|other| lasting_name(&other) == name);
        Ok(midi.ports().into_iter().find(is_named).map(|port| port.id()))
    }

    fn open(&mut self, id: &str, queue: Queue) -> Result<Self::Connection> {
        let midi = MidiInput::new("fretshift")?;
        let port = midi.find_port_by_id(id).context("it has gone")?;
        midi.connect(&port, "in", move |_, message, ()| queue.send(message), ())
            .map_err(|error| anyhow!("{error}"))
    }
}

struct Listener<P: Ports> {
    ports: P,
    name: String,
    queue: Queue,
    /// The input that is open, with its id.
    open: Option<(String, P::Connection)>,
}

impl<P: Ports> Listener<P> {
    fn new(ports: P, name: &str, messages: HeapProd<[u8; 3]>) -> Self {
        Self { ports, name: name.to_owned(), queue: Queue(Arc::new(Mutex::new(messages))), open: None }
    }

    /// Lets go of an input that has gone, and opens one that has come.
    fn check(&mut self) -> Result<()> {
        let cannot_open = || format!("cannot open the MIDI input {}", self.name);
        let id = self.ports.find(&self.name).with_context(cannot_open)?;
        if self.open.take_if(|(open, _)| Some(&*open) != id.as_ref()).is_some() {
            // Keys that were down will never come up.
            self.queue.send(&ALL_NOTES_OFF);
        }
        let id = id.with_context(|| format!("the MIDI input {} is not connected", self.name))?;
        if self.open.is_none() {
            let connection = self.ports.open(&id, self.queue.clone()).with_context(cannot_open)?;
            self.open = Some((id, connection));
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use ringbuf::HeapRb;
    use ringbuf::traits::{Consumer, Split};

    use super::*;

    const KEY_DOWN: [u8; 3] = [0x90, 60, 100];

    /// A socket, with the id of a keyboard that plays one key when it is opened.
    struct Socket(Option<&'static str>);

    impl Ports for Socket {
        type Connection = ();

        fn find(&mut self, _: &str) -> Result<Option<String>> {
            Ok(self.0.map(str::to_owned))
        }

        fn open(&mut self, _: &str, queue: Queue) -> Result<()> {
            queue.send(&KEY_DOWN);
            Ok(())
        }
    }

    #[test]
    fn program_change_gets_through_and_the_clock_does_not() {
        let (messages, mut heard) = HeapRb::new(8).split();
        let queue = Queue(Arc::new(Mutex::new(messages)));
        [&[0xF8][..], &[0xC2, 5], &KEY_DOWN].into_iter().for_each(|message| queue.send(message));
        assert_eq!(heard.pop_iter().collect::<Vec<_>>(), [[0xC2, 5, 0], KEY_DOWN]);
    }

    #[test]
    fn a_keyboard_is_heard_each_time_it_is_plugged_in_and_its_notes_end_when_it_is_pulled() {
        let (messages, mut heard) = HeapRb::new(8).split();
        let mut listener = Listener::new(Socket(None), "Keys", messages);
        let mut plug = |id| {
            listener.ports.0 = id;
            (listener.check().err().map(|error| error.to_string()), heard.pop_iter().collect::<Vec<_>>())
        };
        let missing = Some("the MIDI input Keys is not connected".to_owned());
        assert_eq!(plug(None), (missing.clone(), vec![]));
        assert_eq!(plug(Some("20:0")), (None, vec![KEY_DOWN]));
        assert_eq!(plug(Some("20:0")), (None, vec![]));
        assert_eq!(plug(Some("24:0")), (None, vec![ALL_NOTES_OFF, KEY_DOWN]));
        assert_eq!(plug(None), (missing, vec![ALL_NOTES_OFF]));
    }
}
