//! What is recorded on the guitar's track: a blip that shows the delay, and then one long note.

use std::f32::consts::PI;

use fretshift_testkit::measure::sine;

use super::time::samples;
use crate::wav::SAMPLE_RATE;

pub const HERTZ: f64 = 220.0;
/// The RMS level of a sine at half of full scale.
pub const NOTE_DB: f64 = -9.03;
pub const NOTE_START_S: f64 = 0.5;
/// By now the blip is over, even if it is late.
pub const BLIP_END_S: f64 = 0.4;

pub fn take(seconds: f64) -> Vec<f32> {
    let mut audio = sine(HERTZ, seconds, SAMPLE_RATE.into());
    let blip = samples(0.2)..samples(0.3);
    for (n, sample) in audio[..samples(NOTE_START_S)].iter_mut().enumerate() {
        let share = (n.clamp(blip.start, blip.end) - blip.start) as f32 / blip.len() as f32;
        *sample *= (PI * share).sin().powi(2);
    }
    audio
}
