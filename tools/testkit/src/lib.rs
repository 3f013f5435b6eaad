//! The test kit: a CLAP host for the built plugin, and measurements of audio.

pub mod allocations;
mod bundle;
pub mod fuzz;
pub mod host;
pub mod isolate;
#[cfg(all(feature = "jack", target_os = "linux"))]
pub mod jack;
pub mod known_fault;
pub mod measure;
pub mod released;
pub mod screen;
#[cfg(feature = "vst3")]
pub mod vst3;

pub use bundle::{built_clap, bundle_folder, project_folder, target_folder};
