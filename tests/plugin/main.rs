//! The built plugin, in a CLAP host and a VST3 host.

mod audio;
mod following;
mod foot;
mod parameters;
mod released;
#[cfg(not(target_os = "macos"))]
mod rewind;
#[cfg(not(target_os = "macos"))]
mod rude;
#[cfg(not(target_os = "macos"))]
mod sessions;
mod state;
mod tempo;
mod textures;
#[cfg(not(target_os = "macos"))]
mod vst3;
#[cfg(not(target_os = "macos"))]
mod vst3_host;
#[cfg(not(target_os = "macos"))]
mod vst3_objects;
#[cfg(target_os = "linux")]
mod vst3_window;
#[cfg(target_os = "linux")]
mod window;
#[cfg(target_os = "linux")]
mod window_manners;
#[cfg(not(target_os = "macos"))]
mod wrong_blocks;

use fretshift_testkit::host::Host;
use fretshift_testkit::measure::{self, Spectrum};

const RATE: f64 = 48_000.0;
const LATENCY: usize = 384;

fn host(values: &[(&str, &str)]) -> Host {
    let mut host = Host::load(fretshift_testkit::built_clap()).unwrap();
    host.set(values).unwrap();
    host
}

/// Lets the values that were set reach the plugin.
fn settle(host: &mut Host) {
    host.play_mono(&[0.0; 64]).unwrap();
    host.idle().unwrap();
}

fn at(seconds: f64) -> usize {
    (seconds * RATE).round() as usize
}

fn sine(seconds: f64) -> Vec<f32> {
    measure::sine(440.0, seconds, RATE)
}

/// Semitones from the test tone to the strongest partial.
fn interval(audio: &[f32]) -> f64 {
    measure::cents(Spectrum::of(audio, RATE).strongest(), 440.0) / 100.0
}

#[track_caller]
fn assert_interval(audio: &[f32], semitones: f64) {
    assert!((interval(audio) - semitones).abs() < 0.01, "{:.3} semitones, not {semitones}", interval(audio));
}
