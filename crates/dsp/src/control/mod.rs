//! Everything besides the audio that decides the output: settings, MIDI and the beat.

pub(crate) mod choices;
pub(crate) mod clock;
pub(crate) mod field;
mod fifo;
pub(crate) mod midi;
mod note_value;
pub mod rules;
pub(crate) mod scale;
pub(crate) mod settings;
mod state;

pub(crate) use choices::{ArpChord, ArpOrder, ArpRestart, Choice, Engine, Input, Interval, Mode, Response};
pub(crate) use clock::Transport;
pub(crate) use fifo::{ControlFifo, HopControls};
pub(crate) use settings::{LEVEL_OFF_DB, Settings};
pub(crate) use state::ControlState;
