//! Fretshift as a VST3 and CLAP plugin: parameters, state and the editor.
//!
//! The public items here serve this project's own tools and are no stable API. The library to
//! build on is `fretshift-dsp`.

#[doc(hidden)]
pub mod control;
#[doc(hidden)]
pub mod document;
#[doc(hidden)]
pub mod editor;
#[doc(hidden)]
pub mod meter;
mod midi;
#[doc(hidden)]
pub mod names;
mod params;
mod plugin;
#[doc(hidden)]
pub mod preset;
#[doc(hidden)]
pub mod processor;
mod state;
mod window;

nice_plug::nice_export_clap!(plugin::Fretshift);
nice_plug::nice_export_vst3!(plugin::Fretshift);
