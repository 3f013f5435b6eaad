//! What every driver gives: its devices, and a running connection to them.

use std::any::Any;

use crate::live::audio_processor::ProcessorHandle;

/// What a connection calls its input when it has none.
pub const NO_INPUT: &str = "no input";

/// A running driver.
pub struct Connection {
    pub handle: ProcessorHandle,
    pub is_jack: bool,
    /// The input that is heard: its device and channel, or its port.
    pub input: String,
    /// What could not be opened, though sound plays.
    pub warnings: Vec<String>,
    /// Plays until it is dropped.
    pub(super) _streams: Box<dyn Any + Send>,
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
