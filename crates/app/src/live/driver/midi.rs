//! The system's MIDI inputs.

use std::sync::{Arc, Mutex, PoisonError};

use anyhow::{Context, Result, anyhow};
use midir::{MidiInput, MidiInputConnection, MidiInputPort};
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

/// A port as the system lists it. On Windows all the ports of a device have one id, so it takes both to know one.
#[derive(Clone, Debug, PartialEq)]
struct Port {
    name: String,
    /// The id may change each time that the device is plugged in.
    id: String,
}

fn listed(midi: &MidiInput) -> Vec<(Port, MidiInputPort)> {
    let describe =
        |port: MidiInputPort| Some((Port { name: midi.port_name(&port).ok()?, id: port.id() }, port));
    midi.ports().into_iter().filter_map(describe).collect()
}

/// Each port under the name by which it is offered and saved. The second of two of a kind gets a number.
fn by_name(ports: &[Port]) -> Vec<(String, &Port)> {
    let mut named: Vec<(String, &Port)> = Vec::new();
    for port in ports {
        let name = lasting_name(&port.name);
        let twins = named.iter().filter(|(_, other)| lasting_name(&other.name) == name).count();
        // A port with the same name and id as an earlier one cannot be opened, so it is not offered.
        if named.iter().all(|(_, other)| *other != port) {
            named.push((if twins == 0 { name.to_owned() } else { format!("{name} ({})", twins + 1) }, port));
        }
    }
    named
}

pub fn inputs() -> Vec<String> {
    let ports = SystemPorts(None).list().unwrap_or_default();
    by_name(&ports).into_iter().map(|(name, _)| name).collect()
}

/// Passes on the messages of this input whenever it is plugged in, and meanwhile says that it is not.
pub fn listen(name: &str, messages: HeapProd<[u8; 3]>, shared: Arc<SharedState>) -> Watch {
    let mut listener = Listener::new(SystemPorts(None), name, messages);
    Watch::start(move || {
        let trouble = listener.check().err();
        *shared.midi_trouble() = trouble.map(|error| format!("{error:#}"));
    })
}

/// The queue of messages for the audio thread. Only its sending end is behind a lock.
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

    fn list(&mut self) -> Result<Vec<Port>>;
    fn open(&mut self, port: &Port, queue: Queue) -> Result<Self::Connection>;
}

/// Holds a client for listing, once the system has given one.
struct SystemPorts(Option<MidiInput>);

impl Ports for SystemPorts {
    type Connection = MidiInputConnection<()>;

    fn list(&mut self) -> Result<Vec<Port>> {
        let midi = match &mut self.0 {
            Some(midi) => midi,
            none => none.insert(MidiInput::new("fretshift")?),
        };
        Ok(listed(midi).into_iter().map(|(port, _)| port).collect())
    }

    fn open(&mut self, wanted: &Port, queue: Queue) -> Result<Self::Connection> {
        let midi = MidiInput::new("fretshift")?;
        let (_, port) = listed(&midi).into_iter().find(|(port, _)| port == wanted).context("it has gone")?;
        midi.connect(&port, "in", move |_, message, ()| queue.send(message), ())
            .map_err(|error| anyhow!("{error}"))
    }
}

struct Listener<P: Ports> {
    ports: P,
    name: String,
    queue: Queue,
    /// The input that is open.
    open: Option<(Port, P::Connection)>,
}

impl<P: Ports> Listener<P> {
    fn new(ports: P, name: &str, messages: HeapProd<[u8; 3]>) -> Self {
        Self { ports, name: name.to_owned(), queue: Queue(Arc::new(Mutex::new(messages))), open: None }
    }

    /// Lets go of an input that has gone, and opens one that has come.
    fn check(&mut self) -> Result<()> {
        let cannot_open = || format!("cannot open the MIDI input {}", self.name);
        let ports = self.ports.list().with_context(cannot_open)?;
        let port = by_name(&ports).into_iter().find(|(name, _)| *name == self.name).map(|(_, port)| port);
        if self.open.take_if(|(open, _)| Some(&*open) != port).is_some() {
            // Keys that were down will never come up.
            self.queue.send(&ALL_NOTES_OFF);
        }
        let port = port.with_context(|| format!("the MIDI input {} is not connected", self.name))?;
        if self.open.is_none() {
            let connection = self.ports.open(port, self.queue.clone()).with_context(cannot_open)?;
            self.open = Some((port.clone(), connection));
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

    /// The names and ids of what is plugged in. Each plays one key when it is opened: the first 60, the next 61.
    struct Sockets(Vec<(&'static str, &'static str)>);

    impl Ports for Sockets {
        type Connection = ();

        fn list(&mut self) -> Result<Vec<Port>> {
            Ok(self.0.iter().map(|&(name, id)| Port { name: name.to_owned(), id: id.to_owned() }).collect())
        }

        fn open(&mut self, port: &Port, queue: Queue) -> Result<()> {
            let index = self.list()?.iter().position(|other| other == port).unwrap();
            queue.send(&[0x90, 60 + index as u8, 100]);
            Ok(())
        }
    }

    #[test]
    fn each_port_of_a_device_and_each_of_two_like_devices_is_opened_by_its_own_name() {
        let windows = vec![("Board", "usb#1"), ("MIDIIN2 (Board)", "usb#1")];
        let alsa = vec![("Board:Port 1 20:0", "20:0"), ("Board:Port 1 24:0", "24:0")];
        for (ports, names) in
            [(windows, ["Board", "MIDIIN2 (Board)"]), (alsa, ["Board:Port 1", "Board:Port 1 (2)"])]
        {
            for (name, key) in names.into_iter().zip(60..) {
                let (messages, mut heard) = HeapRb::new(8).split();
                Listener::new(Sockets(ports.clone()), name, messages).check().unwrap();
                assert_eq!(heard.pop_iter().collect::<Vec<_>>(), [[0x90, key, 100]], "{name}");
            }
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
        let mut listener = Listener::new(Sockets(Vec::new()), "Keys", messages);
        let mut plug = |id: Option<&'static str>| {
            listener.ports.0 = id.map(|id| ("Keys", id)).into_iter().collect();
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
