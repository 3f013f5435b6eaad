//! Textures. Each adds no latency, costs nothing while it is off, and then leaves every sample as it was.
//!
//! ```text
//! analysis -> swell -> engine, twice for detune -> limiter -> filter -> freeze -> echo -> mixer
//! ```
//!
//! Those after the limiter go on when the input has stopped, and only the mixer comes after them.

mod detune;
mod echo;
mod filter;
mod freeze;
mod swell;

pub(crate) use detune::Detune;
pub(crate) use echo::Echo;
pub(crate) use filter::Filter;
pub(crate) use freeze::Freeze;
pub(crate) use swell::Swell;

use crate::Settings;

/// The engines and the limiter have died away by then, and so has a pad that is let go.
const SHORTEST_TAIL_S: f64 = 0.3;

/// The samples after the input falls silent within which the output does too. A frozen pad never does, and
/// gives `usize::MAX`.
#[must_use]
pub fn tail(settings: &Settings, sample_rate: f64, host_bpm: Option<f64>) -> usize {
    if settings.freeze {
        return usize::MAX;
    }
    let bpm = crate::control::clock::tempo(host_bpm, settings.tempo_bpm);
    ((SHORTEST_TAIL_S + filter::tail_s(settings) + echo::tail_s(settings, bpm)) * sample_rate).round()
        as usize
}
