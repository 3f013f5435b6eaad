//! From any sample rate down to the low band, or to the tracker's.
//!
//! The filter is an analogue Butterworth low-pass, sampled at each output's own instant. So the
//! two rates need no simple ratio, the delay is only half a millisecond, and the response is
//! known exactly and can be undone in the spectrum.

use std::f64::consts::{PI, TAU};

use rustfft::num_complex::Complex64;

use crate::math::history::History;
use crate::math::simd::{self, Kernels};
use crate::timing::Timing;

/// A higher order aliases less and delays more; delay comes out of the lookahead.
const ORDER: usize = 12;
const CUTOFF_HZ: f64 = 2700.0;
/// The impulse response has fallen by 100 dB in this time.
const RING_MS: f32 = 6.0;

/// The filter for one output: the input sample at which its taps start, and the taps, oldest first.
struct Phase {
    start: usize,
    taps: Vec<f32>,
}

pub(crate) struct Decimator {
    kernels: Kernels,
    hop: usize,
    /// One for each output of a hop.
    phases: Vec<Phase>,
}

impl Decimator {
    pub fn to_low_band(timing: Timing) -> Self {
        Self::new(timing, timing.low_hop, CUTOFF_HZ)
    }

    /// Makes `outputs` samples of each hop. The cutoff is no lower than the low band's.
    pub fn new(timing: Timing, outputs: usize, cutoff_hz: f64) -> Self {
        let length = timing.samples(RING_MS).next_multiple_of(simd::LANES);
        let phase = |output: usize| {
            // The last output of a hop falls on its last input sample.
            let instant = (output * timing.hop) as f64 / outputs as f64;
            Phase {
                start: instant as usize,
                taps: taps(length, instant.fract(), cutoff_hz / timing.sample_rate),
            }
        };
        Self { kernels: simd::kernels(), hop: timing.hop, phases: (1..=outputs).map(phase).collect() }
    }

    /// Adds the newest hop of `full` to the start of `outputs`.
    pub fn add_hop(&self, full: &History, outputs: &mut [f32]) {
        let pairs = self
            .phases
            .iter()
            .map(|Phase { start, taps }| (&taps[..], &full.latest(taps.len() + self.hop)[*start..]));
        self.kernels.add_dots(pairs, outputs);
    }
}

/// The poles of the filter, for a cutoff of one radian a second.
fn poles() -> impl Iterator<Item = Complex64> {
    (0..ORDER).map(|k| Complex64::cis(PI * (2 * k + ORDER + 1) as f64 / (2 * ORDER) as f64))
}

pub(crate) fn response(hertz: f64) -> Complex64 {
    poles().map(|pole| Complex64::new(0.0, hertz / CUTOFF_HZ) - pole).product::<Complex64>().inv()
}

/// The impulse response at ages from `fraction` of a sample on, oldest first. By partial fractions, it
/// is a sum of decaying rotations, one for each pole.
fn taps(length: usize, fraction: f64, cycles_a_sample: f64) -> Vec<f32> {
    let (cutoff, poles) = (TAU * cycles_a_sample, poles().collect::<Vec<_>>());
    let mut taps = vec![0.0; length];
    for &pole in &poles {
        let others: Complex64 =
            poles.iter().filter(|&&other| other != pole).map(|other| pole - other).product();
        let (mut term, step) = (cutoff * (pole * cutoff * fraction).exp() / others, (pole * cutoff).exp());
        for tap in taps.iter_mut().rev() {
            *tap += term.re;
            term *= step;
        }
    }
    taps.into_iter().map(|tap| tap as f32).collect()
}
