//! From any sample rate down to the low band.
//!
//! The filter is an analogue Butterworth low-pass, sampled at each output's own instant. So the
//! two rates need no simple ratio, the delay is only half a millisecond, and the response is
//! known exactly and can be undone in the spectrum.

use std::f64::consts::{PI, TAU};

use fearless_simd::{Level, dispatch};
use rustfft::num_complex::Complex64;

use crate::history::History;
use crate::simd;
use crate::timing::Timing;

/// A higher order aliases less and delays more; delay comes out of the lookahead.
const ORDER: usize = 12;
const CUTOFF_HZ: f64 = 2700.0;
/// The impulse response has fallen by 100 dB in this time.
const RING_MS: f32 = 6.0;

pub(crate) struct Decimator {
    level: Level,
    hop: usize,
    /// For each output of a hop, where its taps start and the taps, oldest first.
    phases: Vec<(usize, Vec<f32>)>,
}

impl Decimator {
    /// Makes `outputs` samples of each hop.
    pub fn new(timing: Timing, outputs: usize) -> Self {
        let length = timing.samples(RING_MS).next_multiple_of(simd::LANES);
        let phase = |output: usize| {
            // The last output of a hop falls on its last input sample.
            let instant = (output * timing.hop) as f64 / outputs as f64;
            let tap = |age: usize| {
                impulse_response((age as f64 + instant.fract()) / timing.sample_rate) / timing.sample_rate
            };
            (instant as usize, (0..length).rev().map(|age| tap(age) as f32).collect())
        };
        Self { level: simd::level(), hop: timing.hop, phases: (1..=outputs).map(phase).collect() }
    }

    /// Adds the newest hop of `full` to the start of `outputs`.
    pub fn add_hop(&self, full: &History, outputs: &mut [f32]) {
        dispatch!(self.level, simd => {
            for (output, (start, taps)) in outputs.iter_mut().zip(&self.phases) {
                *output += simd::dot(simd, taps, &full.latest(taps.len() + self.hop)[*start..]);
            }
        });
    }
}

/// The poles of the filter, for a cutoff of one radian a second.
fn poles() -> impl Iterator<Item = Complex64> {
    (0..ORDER).map(|k| Complex64::cis(PI * (2 * k + ORDER + 1) as f64 / (2 * ORDER) as f64))
}

pub(super) fn response(hertz: f64) -> Complex64 {
    poles().map(|pole| Complex64::new(0.0, hertz / CUTOFF_HZ) - pole).product::<Complex64>().inv()
}

/// By partial fractions.
fn impulse_response(seconds: f64) -> f64 {
    let cutoff = TAU * CUTOFF_HZ;
    let term = |pole: Complex64| {
        let others: Complex64 = poles().filter(|&other| other != pole).map(|other| pole - other).product();
        ((pole * cutoff * seconds).exp() / others).re
    };
    cutoff * poles().map(term).sum::<f64>()
}
