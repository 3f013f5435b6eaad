//! What the plugin, the app and the file commands share: the controls, presets and foot control, the text files
//! that hold them, and the processor that plays them. Nothing here knows of a host or a window.
//!
//! The public items serve this project's own crates and are no stable API. The library to build on is
//! `fretshift-dsp`.

#![forbid(unsafe_code)]

pub mod control;
pub mod document;
pub mod foot;
mod lock;
pub mod meter;
pub mod names;
pub mod preset;
pub mod processor;
pub mod shifters;

pub use lock::lock;
