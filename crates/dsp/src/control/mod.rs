//! Everything besides the audio that decides the output: settings, MIDI and the beat.

pub(crate) mod choices;
pub(crate) mod clock;
pub(crate) mod field;
mod fifo;
pub(crate) mod midi;
pub(crate) mod settings;
mod state;

pub(crate) use fifo::ControlFifo;
pub(crate) use state::ControlState;
