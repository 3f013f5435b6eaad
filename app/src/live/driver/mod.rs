//! The ways to reach an audio interface.

mod jack;
mod midi;
mod system;

use std::any::Any;
use std::io::Write;

use anyhow::{Context, Result};
use fretshift::control::Patch;

use super::rack::Remote;
use super::setup::{Driver, Setup};

/// What a connection calls its input when it has none.
pub const NO_INPUT: &str = "no input";

/// A running driver.
pub struct Connection {
    pub remote: Remote,
    pub is_jack: bool,
    /// The input that is heard: its device and channel, or its port.
    pub input: String,
    /// What could not be opened, though sound plays.
    pub warnings: Vec<String>,
    /// Plays until it is dropped.
    pub streams: Box<dyn Any + Send>,
}

#[derive(Clone, PartialEq)]
pub struct Device {
    pub id: String,
    pub name: String,
    pub channels: u16,
    pub sample_rates: Vec<u32>,
}

/// What a driver has to choose from.
#[derive(Default)]
pub struct Inventory {
    pub inputs: Vec<Device>,
    pub outputs: Vec<Device>,
    /// The channels of the input that plays when none is chosen.
    pub default_channels: u16,
    pub midi_inputs: Vec<String>,
}

pub fn connect(setup: &Setup, patch: &Patch) -> Result<Connection> {
    match setup.driver {
        Driver::Jack => jack::connect(jack::client().context("no JACK server is running")?, setup, patch),
        Driver::Auto if let Some(client) = jack::client() => jack::connect(client, setup, patch),
        Driver::Auto | Driver::System => system::connect(setup, patch),
    }
}

pub fn inventory(driver: Driver) -> Inventory {
    (driver != Driver::System).then(jack::inventory).flatten().unwrap_or_else(system::inventory)
}

/// JACK and ALSA print a page of complaints while they are merely probed. Real failures come back as errors.
pub fn quieten_drivers() {
    jack::quieten();
    system::quieten();
}

pub fn print_devices() -> Result<()> {
    quieten_drivers();
    let mut lines = Vec::new();
    let mut section = |heading: &str, entries: Vec<String>| {
        lines.push(format!("{heading}:"));
        lines.extend(entries.is_empty().then(|| "  none".to_owned()));
        lines.extend(entries.iter().map(|entry| format!("  {entry}")));
    };
    if let Some(jack) = jack::inventory() {
        section(
            "JACK, used unless --driver system is given",
            vec![format!("{} input channels", jack.default_channels)],
        );
        section("JACK MIDI inputs", jack.midi_inputs);
    }
    let describe = |Device { id, name, channels, sample_rates }: Device| {
        let rates: Vec<String> = sample_rates.iter().map(u32::to_string).collect();
        format!("{id}\n      {name}; {channels} channels; {} Hz", rates.join(", "))
    };
    let system = system::inventory();
    section("Inputs", system.inputs.into_iter().map(describe).collect());
    section("Outputs", system.outputs.into_iter().map(describe).collect());
    section("MIDI inputs", system.midi_inputs);
    Ok(writeln!(std::io::stdout(), "{}", lines.join("\n"))?)
}

pub fn check_devices() -> Result<()> {
    quieten_drivers();
    jack::client().map_or_else(system::check_default_output, |_| Ok(()))
}
