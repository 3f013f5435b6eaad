//! The ways to reach an audio interface.

mod background_call;
mod callbacks;
mod connection;
#[cfg(windows)]
mod exclusive;
#[cfg(any(windows, test))]
mod exclusive_pacing;
mod jack;
mod jack_latency;
mod midi;
mod pipewire;
mod priority;
mod system;
mod watch;

use std::io::Write;
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, Result};

use super::controls::Controls;
use super::setup::{Driver, Setup};
pub use background_call::{BackgroundCall, NO_ANSWER};
pub use connection::{Connection, Device, Inventory, NO_INPUT};
pub use pipewire::BufferOwner;

/// Listing opens every device in turn.
const LISTING_TIMEOUT: Duration = Duration::from_secs(10);
const CLOSING_TIMEOUT: Duration = Duration::from_secs(1);

pub fn connect(setup: Setup, controls: Arc<Controls>) -> BackgroundCall<Connection> {
    BackgroundCall::start(move || match setup.driver {
        Driver::Jack => {
            jack::connect(jack::client().context("no JACK server is running")?, &setup, &controls)
        }
        Driver::Auto if let Some(client) = jack::client() => jack::connect(client, &setup, &controls),
        Driver::Auto | Driver::System => system::connect(&setup, &controls),
    })
}

/// Closes a connection, and one that is still being opened. This waits for the driver for a second at most.
pub fn close(connection: Option<Connection>, opening: Option<BackgroundCall<Connection>>) {
    let closing = BackgroundCall::start(move || {
        drop((connection, opening));
        Ok(())
    });
    let _ = closing.finish(CLOSING_TIMEOUT);
}

pub fn inventory(driver: Driver) -> Result<Inventory> {
    let list =
        move || (driver != Driver::System).then(jack::inventory).flatten().unwrap_or_else(system::inventory);
    BackgroundCall::start(move || Ok(list())).finish(LISTING_TIMEOUT)
}

/// Call it on the main thread, before any driver is used.
pub fn prepare() {
    // JACK and ALSA print a page of complaints while they are merely probed. Real failures come back as errors.
    jack::silence_logging();
    system::silence_logging();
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
    let (jack, system) =
        BackgroundCall::start(|| Ok((jack::inventory(), system::inventory()))).finish(LISTING_TIMEOUT)?;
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
    BackgroundCall::start(|| jack::client().map_or_else(system::check_default_output, |_| Ok(())))
        .finish(LISTING_TIMEOUT)
}
