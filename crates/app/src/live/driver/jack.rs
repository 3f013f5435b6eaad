//! JACK. The server has the devices, the rate and the buffer size, and runs input and output in one callback.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use anyhow::{Context, Result};
use fretshift::control::Patch;
use jack::{
    AudioIn, AudioOut, Client, ClientOptions, Control, LatencyType, MidiIn, Port, PortFlags, ProcessScope,
};

use super::connection::{Connection, Inventory, NO_INPUT};
use crate::live::audio_processor::{AudioProcessor, Fault, SharedState, audio_processor};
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

pub fn connect(client: Client, setup: &Setup, patch: &Patch) -> Result<Connection> {
    let (processor, handle) = audio_processor(client.sample_rate(), patch)?;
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
    let notices = Notices { shared: handle.shared.clone(), sample_rate: handle.sample_rate };
    let active = client.activate_async(notices, process).context("JACK refused to start the client")?;

    let (client, mut warnings) = (active.as_client(), Vec::new());
    let [input, left, right, midi] = own_names.each_ref();
    let (captures, playbacks) =
        (physical_ports(client, PortFlags::IS_OUTPUT), physical_ports(client, PortFlags::IS_INPUT));
    let capture = captures.get(usize::from(setup.channel) - 1);
    warnings.extend(capture.is_none().then(|| format!("JACK has no input channel {}", setup.channel)));
    warnings.extend(playbacks.is_empty().then(|| "JACK has no output".to_owned()));
    let cables = capture
        .map(|capture| (capture, input))
        .into_iter()
        .chain([left, right].into_iter().zip(playbacks.iter().cycle()));
    for (from, to) in cables.chain(setup.midi_input.iter().map(|port| (port, midi))) {
        if from.contains('\0') || client.connect_ports_by_name(from, to).is_err() {
            warnings.push(format!("cannot connect {from} to {to}"));
        }
    }
    let latency = |port: Option<&String>, side: LatencyType| {
        port.and_then(|port| client.port_by_name(port)).map_or(0, |port| port.get_latency_range(side).1)
    };
    handle.shared.device_frames.store(
        latency(capture, LatencyType::Capture) + latency(playbacks.first(), LatencyType::Playback),
        Relaxed,
    );
    Ok(Connection {
        handle,
        is_jack: true,
        input: capture.cloned().unwrap_or(NO_INPUT.to_owned()),
        warnings,
        _streams: Box::new(active),
    })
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
        self.processor.shared.callbacks.iter().for_each(|count| _ = count.fetch_add(1, Relaxed));
        Control::Continue
    }
}

struct Notices {
    shared: Arc<SharedState>,
    sample_rate: u32,
}

impl jack::NotificationHandler for Notices {
    unsafe fn shutdown(&mut self, _: jack::ClientStatus, _: &str) {
        self.shared.report(Fault::Server);
    }

    fn sample_rate(&mut self, _: &Client, sample_rate: jack::Frames) -> Control {
        if sample_rate != self.sample_rate {
            self.shared.report(Fault::ServerRate);
        }
        Control::Continue
    }

    fn xrun(&mut self, _: &Client) -> Control {
        self.shared.dropouts.fetch_add(1, Relaxed);
        Control::Continue
    }
}
