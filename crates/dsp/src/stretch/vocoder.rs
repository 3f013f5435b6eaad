//! The time-stretching phase vocoder.
//!
//! Each partial is turned so that it goes on from the last frame. The angle is measured between that
//! frame and one taken exactly a hop before this one, so there is no phase to unwrap, and a frame
//! may come from anywhere in the input. With `X(t)` the input's spectrum around `t`, and `Y` the one played:
//!
//! ```text
//! C = sum over the partial's bins and the channels of Y_last conj(X(t - hop))
//! Y = X(t) C / |C|
//! ```
//!
//! One angle for all of a partial's bins is identity phase locking (Laroche and Dolson, 1999).

use std::ops::Range;

use rustfft::num_complex::Complex32;

use super::grain::{Grain, GrainMaker};
use super::options::Stretch;
use super::tape::Tape;
use super::timeline::FramePosition;
use crate::math::fft::{Forward, Inverse};
use crate::math::simd::{self, Kernels};
use crate::render::analysis::envelope::Envelope;

/// A partial came with an onset if its power has grown this many times. Less disturbs strings that ring on,
/// and more blurs a note that is picked again.
const ONSET_POWER_RATIO: f32 = 1.5;

pub(super) struct Vocoder {
    kernels: Kernels,
    options: Stretch,
    hop: i64,
    bin_hz: f32,
    window: Vec<f32>,
    /// The same, but ending at the next onset, so that nothing of that is heard early.
    shortened: Vec<f32>,
    /// The onset at which the last frame's window ended.
    last_horizon: i64,
    forward: Forward,
    inverse: Inverse,
    envelope: Envelope,
    /// Each channel's spectrum: the last frame's as it was played, then this frame's.
    spectra: Vec<Vec<Complex32>>,
    spare: Vec<Complex32>,
    /// Summed over channels, for each bin: the turn that would join it to the last frame, weighted by its power.
    cross_spectrum: Vec<Complex32>,
    power: Vec<f32>,
    power_before_onset: Vec<f32>,
    extremes: Vec<usize>,
}

impl Vocoder {
    pub fn new(sample_rate: f64, channels: usize, options: &Stretch, size: usize, hop: usize) -> Self {
        let forward = Forward::new(size);
        let spectrum = forward.spectrum();
        Self {
            kernels: simd::kernels(),
            options: *options,
            hop: hop as i64,
            bin_hz: (sample_rate / size as f64) as f32,
            window: options.window_shape.weights(size),
            shortened: vec![0.0; size],
            last_horizon: 0,
            forward,
            inverse: Inverse::new(size),
            envelope: Envelope::new(),
            spectra: vec![spectrum.clone(); channels],
            cross_spectrum: spectrum.clone(),
            power: vec![0.0; spectrum.len()],
            power_before_onset: vec![0.0; spectrum.len()],
            extremes: vec![0; spectrum.len() + 3],
            spare: spectrum,
        }
    }

    /// Squeezes the window's second half into `free_samples` samples, if it does not fit.
    fn shorten_window(&mut self, free_samples: i64) {
        let centre = self.window.len() / 2;
        let fall = &self.window[centre..];
        self.shortened.copy_from_slice(&self.window);
        if free_samples < fall.len() as i64 {
            for (n, weight) in self.shortened[centre..].iter_mut().enumerate() {
                *weight = fall.get(n * fall.len() / free_samples.max(1) as usize).copied().unwrap_or(0.0);
            }
        }
    }

    /// Leaves a channel's spectrum around `centre` in `spare`.
    fn transform(&mut self, tape: &Tape, channel: usize, centre: i64) {
        tape.read(channel, centre - self.window.len() as i64 / 2, &mut self.forward.frame);
        self.forward.frame.iter_mut().zip(&self.shortened).for_each(|(sample, weight)| *sample *= weight);
        self.forward.run(&mut self.spare);
    }

    fn measure_cross_spectrum(&mut self, tape: &Tape, centre: i64, reach: i64) {
        self.shorten_window((self.last_horizon - (centre - self.hop)).max(reach));
        self.cross_spectrum.fill(Complex32::ZERO);
        for channel in 0..tape.channels() {
            self.transform(tape, channel, centre - self.hop);
            for ((cross, played), before) in
                self.cross_spectrum.iter_mut().zip(&self.spectra[channel]).zip(&self.spare)
            {
                *cross += played * before.conj();
            }
        }
    }

    /// Takes the spectra around `centre`, and their power.
    fn analyse(&mut self, tape: &Tape, centre: i64, free_samples: i64) {
        self.shorten_window(free_samples);
        for channel in 0..tape.channels() {
            self.transform(tape, channel, centre);
            self.kernels.add_power(&self.spare, f32::from(channel > 0), &mut self.power);
            std::mem::swap(&mut self.spare, &mut self.spectra[channel]);
        }
    }

    fn rotate_partials(&mut self, meets_onset: bool) {
        let gains = self.options.formants.then(|| {
            self.envelope.estimate(&self.power, self.bin_hz, self.options.cepstral_order.into());
            self.envelope.gains(self.options.pitch_ratio() as f32)
        });
        let mut turn = |bins: Range<usize>, peak: usize| {
            let cross: Complex32 = self.cross_spectrum[bins.clone()].iter().sum();
            let size = (f64::from(cross.re).powi(2) + f64::from(cross.im).powi(2)).sqrt() as f32;
            // A phase reset: an onset's partials are left as they are, which keeps the transient sharp.
            let is_new = meets_onset && self.power[peak] > ONSET_POWER_RATIO * self.power_before_onset[peak];
            let turn = if is_new || size < 1e-30 { Complex32::ONE } else { cross / size };
            let turn = turn * gains.as_ref().map_or(1.0, |gains| gains.at(peak as f32 * self.bin_hz));
            for spectrum in &mut self.spectra {
                spectrum[bins.clone()].iter_mut().for_each(|bin| *bin *= turn);
            }
        };
        let bins = 0..self.power.len();
        if self.options.phase_lock {
            let count = self.kernels.find_extremes(&self.power, bins, &mut self.extremes);
            let regions = self.extremes.windows(3).step_by(2).take(count);
            regions.for_each(|region| turn(region[0]..region[2], region[1]));
        } else {
            bins.for_each(|bin| turn(bin..bin + 1, bin));
        }
    }
}

impl GrainMaker for Vocoder {
    fn make(&mut self, tape: &Tape, position: &FramePosition, grain: &mut Grain) {
        let (size, reach) = (self.window.len(), grain.window.len() / 2);
        self.measure_cross_spectrum(tape, position.centre, reach as i64);
        if let Some(onset) = position.onset.filter(|_| position.is_first) {
            self.analyse(tape, onset - size as i64 / 2, i64::MAX);
            self.power_before_onset.copy_from_slice(&self.power);
        }
        self.last_horizon = position.between.end;
        self.analyse(tape, position.centre, (self.last_horizon - position.centre).max(reach as i64));
        self.rotate_partials(position.is_first);

        let played = size / 2 - reach..size / 2 + reach;
        grain.window.copy_from_slice(&self.shortened[played.clone()]);
        for (spectrum, samples) in self.spectra.iter().zip(&mut grain.channels) {
            self.inverse.bins.copy_from_slice(spectrum);
            self.inverse.run();
            for (sample, played) in samples.iter_mut().zip(&self.inverse.frame[played.clone()]) {
                *sample = played / size as f32;
            }
        }
    }
}
