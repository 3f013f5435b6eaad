//! A private JACK server with no sound card, and clients that play into it and record from it.

use std::process::{Command, Stdio};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use anyhow::{Context, Result};
use jack::contrib::ClosureProcessHandler;
use jack::{AudioIn, AudioOut, Client, ClientOptions, Control, LatencyType, MidiOut, ProcessScope, RawMidi};
use ringbuf::traits::{Consumer, Observer, Producer, Split};
use ringbuf::{HeapCons, HeapProd, HeapRb};

use crate::screen::{Running, wait_until};

/// The variable by which a JACK client finds its server.
pub const SERVER_VARIABLE: &str = "JACK_DEFAULT_SERVER";

/// How the server treats a client that is late.
#[derive(PartialEq)]
pub enum Pace {
    /// It waits, so that a busy machine loses no sample.
    Patient,
    /// It moves on, as with a sound card.
    RealTime,
}

/// Starts the server that [`SERVER_VARIABLE`] names: 48 kHz, 128 frames, four inputs.
pub fn start_server(pace: Pace) -> Result<Running> {
    std::env::var(SERVER_VARIABLE).context("no private server is named")?;
    let mut jackd = Command::new("jackd");
    jackd.args(if pace == Pace::Patient {
        &["--no-realtime", "--sync", "--timeout", "500"][..]
    } else {
        &["--realtime"]
    });
    jackd
        .args(["-d", "dummy", "-r", "48000", "-p", "128", "-C", "4"])
        .stdout(Stdio::null())
        .stderr(Stdio::null());
    let server = Running(jackd.spawn().context("cannot start jackd; `cargo xtask setup` installs it")?);
    jack::set_logger(jack::LoggerType::None);
    wait_until("the JACK server runs", || client("probe").is_ok())?;
    Ok(server)
}

pub fn client(name: &str) -> Result<Client> {
    Ok(Client::new(name, ClientOptions::NO_START_SERVER)?.0)
}

struct CountXruns(Arc<AtomicUsize>);

impl jack::NotificationHandler for CountXruns {
    fn xrun(&mut self, _: &Client) -> Control {
        self.0.fetch_add(1, Relaxed);
        Control::Continue
    }
}

/// A guitar that loops into one port, and a recorder of it beside what comes out of another. Both
/// last as long as the process: JACK closes a client by cancelling its thread, which can abort a Rust program.
pub struct Loopback {
    client: &'static Client,
    frames: HeapCons<[f32; 2]>,
    messages: HeapProd<&'static [u8]>,
    pub xruns: Arc<AtomicUsize>,
}

impl Loopback {
    /// The guitar's MIDI port, `guitar:midi`, repeats `message` in every cycle.
    pub fn new(sound: Vec<f32>, message: Option<[u8; 3]>) -> Result<Self> {
        // Two clients, since a cycle in the graph would add a buffer of delay.
        let (guitar, recorder) = (client("guitar")?, client("recorder")?);
        let (mut audio, mut midi) = (
            guitar.register_port("out", AudioOut::default())?,
            guitar.register_port("midi", MidiOut::default())?,
        );
        let mut sound = sound.into_iter().cycle();
        let (messages, mut waiting) = HeapRb::new(16).split();
        let play = move |_: &Client, scope: &ProcessScope| {
            audio.as_mut_slice(scope).fill_with(|| sound.next().unwrap_or(0.0));
            let mut writer = midi.writer(scope);
            message.iter().for_each(|bytes| _ = writer.write(&RawMidi { time: 0, bytes }));
            waiting.pop_iter().for_each(|bytes| _ = writer.write(&RawMidi { time: 0, bytes }));
            Control::Continue
        };
        let ports = [
            recorder.register_port("dry", AudioIn::default())?,
            recorder.register_port("wet", AudioIn::default())?,
        ];
        let (mut recording, frames) = HeapRb::new(1 << 20).split();
        let record = move |_: &Client, scope: &ProcessScope| {
            let [dry, wet] = ports.each_ref().map(|port| port.as_slice(scope));
            recording.push_iter(dry.iter().zip(wet).map(|(&dry, &wet)| [dry, wet]));
            Control::Continue
        };
        let xruns = Arc::new(AtomicUsize::new(0));
        let guitar = guitar.activate_async((), ClosureProcessHandler::new(play))?;
        let recorder =
            recorder.activate_async(CountXruns(xruns.clone()), ClosureProcessHandler::new(record))?;
        recorder.as_client().connect_ports_by_name("guitar:out", "recorder:dry")?;
        Box::leak(Box::new(guitar));
        Ok(Self { client: Box::leak(Box::new(recorder)).as_client(), frames, messages, xruns })
    }

    /// Sends a message once, from `guitar:midi`.
    pub fn send(&mut self, message: &'static [u8]) {
        assert!(self.messages.try_push(message).is_ok(), "the server has stopped taking MIDI");
    }

    /// The ports that this one is connected to.
    #[must_use]
    pub fn connections(&self, port: &str) -> Vec<String> {
        self.client.port_by_name(port).map(|port| port.get_connections()).unwrap_or_default()
    }

    /// The frames that JACK counts from a port to the speakers, and from the guitar to that port.
    #[must_use]
    pub fn latencies(&self, port: &str) -> Option<[u32; 2]> {
        let port = self.client.port_by_name(port)?;
        Some([LatencyType::Playback, LatencyType::Capture].map(|side| port.get_latency_range(side).1))
    }

    /// The recorder's client, to change the server and its ports with.
    #[must_use]
    pub fn client(&self) -> &Client {
        self.client
    }

    /// Plugs the guitar into one port and the recorder into another, as soon as they are there.
    pub fn plug_in(&self, into: &str, out_of: &str) -> Result<()> {
        [("guitar:out", into), (out_of, "recorder:wet")]
            .into_iter()
            .try_for_each(|(from, to)| self.connect(from, to))
    }

    pub fn connect(&self, from: &str, to: &str) -> Result<()> {
        wait_until(&format!("{from} connects to {to}"), || {
            self.client.connect_ports_by_name(from, to).is_ok()
        })
    }

    /// The next frames that go in and come out.
    pub fn record(&mut self, frames: usize) -> Result<[Vec<f32>; 2]> {
        self.frames.clear();
        wait_until("the recording is made", || self.frames.occupied_len() >= frames)?;
        let (dry, wet) = self.frames.pop_iter().take(frames).map(|[dry, wet]| (dry, wet)).unzip();
        Ok([dry, wet])
    }
}
