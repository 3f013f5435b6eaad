//! The plugin, as both formats have it: its parameters, its state, a host's blocks and events, and its window.
//! `fretshift-formats` translates between this and a CLAP or VST3 host's calls.
//!
//! Hosts make those calls in any order and on any thread, whatever the standards say, so every one of them is safe
//! at any time.
//!
//! The public items here serve this project's own crates and are no stable API. The library to
//! build on is `fretshift-dsp`.

pub mod block;
pub mod events;
pub mod notices;
mod opening;
pub mod panics;
pub mod params;
mod player;
mod plugin;
mod rewind;
mod session;
mod state;
#[cfg(test)]
mod tests;
mod wait;
pub mod window;

pub use plugin::{CHANNELS, Channels, Plugin};
pub use rewind::HostTransport;
pub use session::Session;
pub use state::LARGEST_BYTES as LARGEST_STATE_BYTES;

pub const NAME: &str = "Fretshift";
pub const VENDOR: &str = "Fretshift";
