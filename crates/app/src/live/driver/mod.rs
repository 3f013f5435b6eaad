//! The ways to reach an audio interface.

mod errand;
mod jack;
mod midi;
mod system;

use std::any::Any;
use std::io::Write;
use std::time::Duration;

use anyhow::{Context, Result};
use fretshift::control::Patch;

use super::rack::Remote;
use super::setup::{Driver, Setup};
pub use errand::{Errand, NO_ANSWER};

/// What a connection calls its input when it has none.
pub const NO_INPUT: &str = "no input";
/// Listing opens every device in turn.
const LISTING: Duration = Duration::from_secs(10);
const CLOSING: Duration = Duration::from_secs(1);

/// A running driver.
pub struct Connection {
    pub remote: Remote,
    pub is_jack: bool,
    /// The input that is heard: its device and channel, or its port.
    pub input: String,
    /// What could not be opened, though sound plays.
    pub warnings: Vec<String>,
    /// Plays until it is dropped.
    _streams: Box<dyn Any + Send>,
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

pub fn connect(setup: Setup, patch: Patch) -> Errand<Connection> {
    Errand::start(move || match setup.driver {
        Driver::Jack => jack::connect(jack::client().context("no JACK server is running")?, &setup, &patch),
        Driver::Auto if let Some(client) = jack::client() => jack::connect(client, &setup, &patch),
        Driver::Auto | Driver::System => system::connect(&setup, &patch),
    })
}

/// Closes a connection, and one that is still being opened. What takes longer than a second is left to itself.
pub fn close(connection: Option<Connection>, opening: Option<Errand<Connection>>) {
    let closing = Errand::start(move || {
        drop((connection, opening));
        Ok(())
    });
    let _ = closing.finish(CLOSING);
}

pub fn inventory(driver: Driver) -> Result<Inventory> {
    let list =
        move || (driver != Driver::System).then(jack::inventory).flatten().unwrap_or_else(system::inventory);
    Errand::start(move || Ok(list())).finish(LISTING)
}

/// Call it on the main thread, before any driver is used.
pub fn prepare() {
    // Both print a page of complaints while they are merely probed. Real failures come back as errors.
    jack::quieten();
    system::quieten();
    midi::prepare();
}

pub fn print_devices() -> Result<()> {
    prepare();
    let mut lines = Vec::new();
    let mut section = |heading: &str, entries: Vec<String>| {
        lines.push(format!("{heading}:"));
        lines.extend(entries.is_empty().then(|| "  none".to_owned()));
        lines.extend(entries.iter().map(|entry| format!("  {entry}")));
    };
    let (jack, system) = Errand::start(|| Ok((jack::inventory(), system::inventory()))).finish(LISTING)?;
    if let Some(jack) = jack {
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
    section("Inputs", system.inputs.into_iter().map(describe).collect());
    section("Outputs", system.outputs.into_iter().map(describe).collect());
    section("MIDI inputs", system.midi_inputs);
    Ok(writeln!(std::io::stdout(), "{}", lines.join("\n"))?)
}

pub fn check_devices() -> Result<()> {
    prepare();
    Errand::start(|| jack::client().map_or_else(system::check_default_output, |_| Ok(()))).finish(LISTING)
}
