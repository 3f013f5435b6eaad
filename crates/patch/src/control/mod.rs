//! The controls. Each is a field of [`fretshift_dsp::Settings`] with a row in [`CONTROLS`]; the host's parameters,
//! the saved state, presets, flags, the editor and the table in the manual all follow from that.

mod definition;
mod no_effect;
mod patch;
mod table;
mod taper;
mod text;

pub use definition::{Control, Kind, Limits, Unit};
pub use no_effect::{Situation, cannot_part_notes, has_custom_scale};
pub use patch::Patch;
pub use table::CONTROLS;
pub use taper::Taper;
