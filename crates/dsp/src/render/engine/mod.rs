//! Engines render voices, a hop at a time, and know nothing of modes.

mod buses;
mod curves;
mod layer;
mod request;
mod splice;
mod synth;
mod unshifted;
mod vocoder;
mod voice_engine;

pub(crate) use buses::{BusBuffers, Buses};
pub(crate) use layer::{Layer, LayerKind};
pub(crate) use request::{Material, RenderRequest};
