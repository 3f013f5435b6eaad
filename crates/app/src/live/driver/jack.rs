//! JACK. The server has the devices and the rate, and runs input and output in one callback.
//! It has the buffer size too, unless it is PipeWire.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use anyhow::{Context, Result, bail};
use jack::{
    AudioIn, AudioOut, Client, ClientOptions, Control, MidiIn, Port, PortFlags, PortId, ProcessScope, Unowned,
};

use super::connection::{Connection, Inventory, NO_INPUT};
use super::jack_latency::PortLatency;
use super::pipewire::BufferOwner;
use super::watch::Watch;
use crate::live::audio_processor::{AudioProcessor, Fault, SharedState, audio_processor};
use crate::live::controls::Controls;
use crate::live::setup::Setup;

pub fn silence_logging() {
    // With no JACK library there is nothing to silence, and calling into it would panic.
    if jack::jack_sys::library().is_ok() {
        jack::set_logger(jack::LoggerType::None);
    }
}

/// A client, if a server is running.
pub fn client() -> Option<Client> {
    Client::new("fretshift", ClientOptions::NO_START_SERVER).ok().map(|(client, _)| client)
}

fn physical_ports(client: &Client, direction: PortFlags) -> Vec<String> {
    client.ports(None, Some("audio"), PortFlags::IS_PHYSICAL | direction)
}

pub fn inventory() -> Option<Inventory> {
    let client = client()?;
    Some(Inventory {
        default_channels: physical_ports(&client, PortFlags::IS_OUTPUT).len() as u16,
        midi_inputs: client.ports(None, Some("midi"), PortFlags::IS_OUTPUT),
        ..Inventory::default()
    })
}

pub fn connect(client: Client, setup: &Setup, controls: &Arc<Controls>) -> Result<Connection> {
    let (processor, handle) = audio_processor(client.sample_rate(), controls)?;
    let process = Process {
        input: client.register_port("in", AudioIn::default())?,
        outputs: [
            client.register_port("out_left", AudioOut::default())?,
            client.register_port("out_right", AudioOut::default())?,
        ],
        midi: client.register_port("midi_in", MidiIn::default())?,
        processor,
    };
    let own_names =
        [process.input.name()?, process.outputs[0].name()?, process.outputs[1].name()?, process.midi.name()?];
    let inputs = [process.input.clone_unowned(), process.midi.clone_unowned()];
    // SAFETY: the result outlives the client, because `Notices` keeps it, and an active client closes before it
    // drops its notification handler.
    let latency = unsafe {
        PortLatency::register(&client, inputs, process.outputs.each_ref().map(Port::clone_unowned))
    }?;
    let midi_cable = setup
        .midi_input
        .clone()
        .map(|from| Arc::new(MidiCable { from, to: own_names[3].clone(), is_due: true.into() }));
    let notices = Notices {
        shared: handle.shared.clone(),
        sample_rate: handle.sample_rate,
        midi_cable: midi_cable.clone(),
        _latency: latency.clone(),
    };
    // PipeWire keeps this with our client, so it ends with us. A real server would keep it for good.
    let is_refused = BufferOwner::under_jack() == BufferOwner::Setup
        && client.set_buffer_size(setup.buffer_frames).is_err();
    let active = client.activate_async(notices, process).context("JACK refused to start the client")?;

    let (client, mut warnings) = (active.as_client(), Vec::new());
    let [input, left, right, _] = own_names.each_ref();
    let (captures, playbacks) =
        (physical_ports(client, PortFlags::IS_OUTPUT), physical_ports(client, PortFlags::IS_INPUT));
    let capture = captures.get(usize::from(setup.channel) - 1);
    warnings
        .extend(is_refused.then(|| format!("PipeWire refuses a buffer of {} frames", setup.buffer_frames)));
    warnings.extend(capture.is_none().then(|| format!("JACK has no input channel {}", setup.channel)));
    warnings.extend(playbacks.is_empty().then(|| "JACK has no output".to_owned()));
    let cables = capture
        .map(|capture| (capture, input))
        .into_iter()
        .chain([left, right].into_iter().zip(playbacks.iter().cycle()));
    for (from, to) in cables {
        if client.connect_ports_by_name(from, to).is_err() {
            warnings.push(format!("cannot connect {from} to {to}"));
        }
    }
    let shared = handle.shared.clone();
    let watch = Watch::start(move || {
        let client = active.as_client();
        if shared.fault().is_none() {
            latency.declare(client, shared.shifter_frames.load(Relaxed));
            shared.device_frames.store(latency.device_frames(client), Relaxed);
            let trouble = midi_cable.as_ref().and_then(|cable| cable.plug_in(client).err());
            *shared.midi_trouble() = trouble.map(|error| error.to_string());
        }
    });
    Ok(Connection {
        handle,
        is_jack: true,
        input: capture.cloned().unwrap_or(NO_INPUT.to_owned()),
        warnings,
        _streams: Box::new(watch),
    })
}

/// From the chosen MIDI port to ours. It is plugged in each time that port appears, and so stays out
/// if the player pulls it in a patchbay.
struct MidiCable {
    from: String,
    to: String,
    is_due: AtomicBool,
}

impl MidiCable {
    fn source(&self, client: &Client) -> Option<Port<Unowned>> {
        if self.from.contains('\0') { None } else { client.port_by_name(&self.from) }
    }

    fn plug_in(&self, client: &Client) -> Result<()> {
        let Self { from, to, is_due } = self;
        let Some(source) = self.source(client) else {
            is_due.store(true, Relaxed);
            bail!("the MIDI input {from} is not connected");
        };
        if is_due.swap(false, Relaxed)
            && source.is_connected_to(to) != Ok(true)
            && client.connect_ports_by_name(from, to).is_err()
        {
            is_due.store(true, Relaxed);
            bail!("cannot connect {from} to {to}");
        }
        Ok(())
    }
}

struct Process {
    input: Port<AudioIn>,
    outputs: [Port<AudioOut>; 2],
    midi: Port<MidiIn>,
    processor: AudioProcessor,
}

impl jack::ProcessHandler for Process {
    fn process(&mut self, _: &Client, scope: &ProcessScope) -> Control {
        let [left, right] = self.outputs.each_mut().map(|port| port.as_mut_slice(scope));
        left.copy_from_slice(self.input.as_slice(scope));
        let mut done = 0;
        for event in self.midi.iter(scope) {
            let until = (event.time as usize).clamp(done, left.len());
            self.processor.process(&mut left[done..until], &mut right[done..until]);
            self.processor.midi(event.bytes);
            done = until;
        }
        self.processor.process(&mut left[done..], &mut right[done..]);
        self.processor.shared.buffer_frames.store(scope.n_frames(), Relaxed);
        self.processor.shared.callbacks.input.fetch_add(1, Relaxed);
        self.processor.shared.callbacks.output.fetch_add(1, Relaxed);
        Control::Continue
    }
}

struct Notices {
    shared: Arc<SharedState>,
    sample_rate: u32,
    midi_cable: Option<Arc<MidiCable>>,
    _latency: Arc<PortLatency>,
}

impl jack::NotificationHandler for Notices {
    // JACK calls this as it would a signal handler, so it only stores to an atomic.
    unsafe fn shutdown(&mut self, _: jack::ClientStatus, _: &str) {
        self.shared.report(Fault::Server);
    }

    fn sample_rate(&mut self, _: &Client, sample_rate: jack::Frames) -> Control {
        if sample_rate != self.sample_rate {
            self.shared.report(Fault::ServerRate);
        }
        Control::Continue
    }

    /// A port may go and come back between two checks.
    fn port_registration(&mut self, client: &Client, port: PortId, is_new: bool) {
        if let Some(cable) = self.midi_cable.as_ref().filter(|_| is_new)
            && client.port_by_id(port).is_some_and(|port| port.name().is_ok_and(|name| name == cable.from))
        {
            cable.is_due.store(true, Relaxed);
        }
    }

    fn xrun(&mut self, _: &Client) -> Control {
        self.shared.dropouts.fetch_add(1, Relaxed);
        Control::Continue
    }
}
