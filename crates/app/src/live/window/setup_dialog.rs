//! Choosing devices. Each choice takes effect at once.

use egui::{ComboBox, Grid, Ui};
use fretshift_editor::theme::ALARM;
use fretshift_editor::widgets::dialog::{self, Shown};

use crate::live::driver::{self, BufferOwner, Device, Inventory};
use crate::live::setup::{Setup, Wasapi};
use crate::live::{Driver, Session};

const BUFFERS: [u32; 8] = [32, 48, 64, 128, 256, 512, 1024, 2048];

pub struct SetupDialog {
    inventory: Inventory,
    /// Why the inventory is empty.
    notice: Option<String>,
}

impl SetupDialog {
    /// A system device that is open cannot be asked what it supports, so it is closed first.
    pub fn new(session: &mut Session) -> Self {
        if session.is_opening() || session.connection().is_ok_and(|connection| !connection.is_jack) {
            session.disconnect(String::new());
        }
        let inventory = driver::inventory(session.setup.driver);
        let notice = inventory.as_ref().err().map(|error| format!("Cannot list the devices: {error:#}"));
        Self { inventory: inventory.unwrap_or_default(), notice }
    }

    /// Shows the dialog if it is open. Returns whether the devices are to be opened anew.
    pub fn show(dialog: &mut Option<Self>, ui: &Ui, session: &mut Session) -> bool {
        let Some(Self { inventory, notice }) = dialog else { return false };
        let before = session.setup.clone();
        let is_jack =
            session.connection().map_or(before.driver == Driver::Jack, |connection| connection.is_jack);
        let buffer_owner = if is_jack { BufferOwner::under_jack() } else { BufferOwner::Setup };
        let jack_rate = session.readout().filter(|_| is_jack).map(|readout| readout.sample_rate);
        let Shown { inner: (is_done, is_rescanned), is_dismissed } =
            dialog::show(ui, "setup", "Audio setup", 440.0, |ui| {
                Grid::new("choices").spacing([16.0, 8.0]).show(ui, |ui| {
                    device_choices(ui, inventory, &mut session.setup, is_jack);
                    if buffer_owner == BufferOwner::Setup {
                        let sample_rate = jack_rate.unwrap_or(session.setup.sample_rate);
                        buffer_choice(ui, &mut session.setup.buffer_frames, sample_rate);
                    }
                    midi_choice(ui, inventory, &mut session.setup);
                });
                if let Some(readout) = session.readout() {
                    let setter = match buffer_owner {
                        BufferOwner::Setup if is_jack => ", under PipeWire".to_owned(),
                        BufferOwner::Setup => String::new(),
                        BufferOwner::JackServer => ", as the JACK server has it".to_owned(),
                        BufferOwner::Variable(name) => format!(". {name} sets the buffer"),
                    };
                    ui.label(format!(
                        "Running at {} Hz and {} frames{setter}.",
                        readout.sample_rate, readout.buffer_frames
                    ));
                }
                for problem in
                    session.trouble().map(|trouble| format!("Problem: {trouble}")).iter().chain(&*notice)
                {
                    ui.colored_label(ALARM, problem);
                }
                ui.horizontal(|ui| (ui.button("Done").clicked(), ui.button("Look again").clicked())).inner
            });
        if session.setup.driver != before.driver {
            session.setup.midi_input = None;
        }
        if session.setup.input != before.input {
            session.setup.channel = 1;
        }
        if is_rescanned || session.setup.driver != before.driver {
            *dialog = Some(Self::new(session));
        }
        if is_done || is_dismissed {
            *dialog = None;
        }
        is_rescanned || session.setup != before
    }
}

fn device_choices(ui: &mut Ui, inventory: &Inventory, setup: &mut Setup, is_jack: bool) {
    let drivers = [
        (Driver::Auto, "JACK if it runs, else the system's"),
        (Driver::Jack, "JACK"),
        (Driver::System, "The system's"),
    ];
    choose(ui, "Driver", &mut setup.driver, drivers.map(|(driver, name)| (driver, name.to_owned())), |_| {
        String::new()
    });
    if cfg!(windows) && !is_jack {
        let modes = [
            (Wasapi::Exclusive, "Exclusive: the least delay".to_owned()),
            (Wasapi::Shared, "Shared: other programs can play too".to_owned()),
        ];
        choose(ui, "WASAPI mode", &mut setup.wasapi, modes, |_| String::new());
    }
    let chosen = |devices: &[Device], id: &Option<String>| {
        devices.iter().find(|device| Some(&device.id) == id.as_ref()).cloned()
    };
    let (input, output) =
        (chosen(&inventory.inputs, &setup.input), chosen(&inventory.outputs, &setup.output));
    if !is_jack {
        for (label, id, devices) in [
            ("Input", &mut setup.input, &inventory.inputs),
            ("Output", &mut setup.output, &inventory.outputs),
        ] {
            let devices = devices
                .iter()
                .map(|device| (Some(device.id.clone()), format!("{} ({})", device.name, device.id)));
            choose(
                ui,
                label,
                id,
                [(None, "The system's default".to_owned())].into_iter().chain(devices),
                named,
            );
        }
    }
    let channels = input.map_or(inventory.default_channels, |input| input.channels);
    choose(
        ui,
        "Guitar on channel",
        &mut setup.channel,
        (1..=channels).map(|channel| (channel, channel.to_string())),
        u16::to_string,
    );
    if !is_jack {
        let (rates, hertz) = (
            output.map_or(vec![44_100, 48_000, 88_200, 96_000], |output| output.sample_rates),
            |rate: &u32| format!("{rate} Hz"),
        );
        choose(
            ui,
            "Sample rate",
            &mut setup.sample_rate,
            rates.iter().map(|rate| (*rate, hertz(rate))),
            hertz,
        );
    }
}

fn buffer_choice(ui: &mut Ui, buffer_frames: &mut u32, sample_rate: u32) {
    let frames =
        |buffer: &u32| format!("{buffer} frames, {:.1} ms", 1000.0 * *buffer as f32 / sample_rate as f32);
    choose(ui, "Buffer", buffer_frames, BUFFERS.iter().map(|buffer| (*buffer, frames(buffer))), frames);
}

fn midi_choice(ui: &mut Ui, inventory: &Inventory, setup: &mut Setup) {
    let ports = inventory.midi_inputs.iter().map(|port| (Some(port.clone()), port.clone()));
    choose(
        ui,
        "MIDI input",
        &mut setup.midi_input,
        [(None, "None".to_owned())].into_iter().chain(ports),
        named,
    );
}

fn named(name: &Option<String>) -> String {
    name.clone().unwrap_or_default()
}

/// One row of the grid. `unlisted` names a remembered value that is not among the options.
fn choose<T: PartialEq>(
    ui: &mut Ui,
    label: &str,
    value: &mut T,
    options: impl IntoIterator<Item = (T, String)>,
    unlisted: impl Fn(&T) -> String,
) {
    let options: Vec<_> = options.into_iter().collect();
    let shown = options
        .iter()
        .find(|(option, _)| option == value)
        .map_or_else(|| unlisted(value), |(_, name)| name.clone());
    ui.label(label);
    ui.allocate_ui(egui::vec2(310.0, 24.0), |ui| {
        ComboBox::from_id_salt(label).width(310.0).height(320.0).truncate().selected_text(shown).show_ui(
            ui,
            |ui| {
                for (option, name) in options {
                    ui.selectable_value(value, option, name);
                }
            },
        )
    });
    ui.end_row();
}
