//! Foot control: what each MIDI message does to the controls, and the set list. It belongs to the rig, so
//! it is saved with the session or the app, and no preset touches it.

mod control;
mod link;
mod mapping;
pub mod merge;
mod receiver;
mod set_list;
mod tap_tempo;
mod text;

pub use control::{Damage, FootControl};
pub use link::{FootLink, Pick};
pub use mapping::{Action, Behaviour, Ends, Mapping, MidiSource, Target};
pub use receiver::Receiver;
pub use set_list::{SetList, SetListSlot};
pub use tap_tempo::TapTempo;
