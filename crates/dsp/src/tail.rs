//! How long the output goes on after the input has stopped.

use crate::control::Settings;
use crate::effects::echo;
use crate::render::filter;

/// The engines and the limiter have died away by then, and so has a pad that is let go.
const SHORTEST_TAIL_S: f64 = 0.3;

/// The samples after the input falls silent within which the output does too. A frozen pad never does, and
/// returns `usize::MAX`.
#[must_use]
pub fn tail(settings: &Settings, sample_rate: f64, host_bpm: Option<f64>) -> usize {
    if settings.freeze {
        return usize::MAX;
    }
    let bpm = crate::control::clock::tempo(host_bpm, settings.tempo_bpm);
    ((SHORTEST_TAIL_S + filter::tail_s(settings) + echo::tail_s(settings, bpm)) * sample_rate).round()
        as usize
}
