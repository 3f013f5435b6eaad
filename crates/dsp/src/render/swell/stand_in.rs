//! The spectrum as it would have gone on, had there been no onset.
//!
//! At first its low band is made from the prediction from before the onset, which parts close partials. That
//! soon fades, so from then on, and in the high band all along, each partial turns at its own frequency.

use std::ops::Range;

use rustfft::num_complex::Complex32;

use crate::input::InputHistory;
use crate::math::fft::Forward;
use crate::math::{hann, history, simd};
use crate::render::analysis::{LOW_FRAME, Spectra};
use crate::timing::{ByResponse, Timing};

/// The stand-in gives way to the real spectrum over these ages. Sooner lets the new note's smear disturb
/// ringing strings. Later holds on to a note that the new one has replaced.
const HOLD_MS: Range<f32> = 45.0..105.0;
/// The prediction is used until this age. Fast's fades sooner.
const PREDICTED_MS: ByResponse<f32> = ByResponse { fast: 20.0, slower: 30.0 };
/// Low-band samples over which the prediction's end is faded out, as that comes into the window.
const END_FADE_SAMPLES: usize = 48;
/// After a mute, its peak is at most this many times the input's over the latest span.
const MOST_ABOVE_INPUT: f32 = 2.0;
const PEAK_SPAN_MS: f32 = 16.0;

/// A frame as it was analysed.
pub(super) struct Snapshot {
    /// For each channel: the row of bins, and the low band's samples, heard and predicted.
    pub values: [Vec<Complex32>; 2],
    low_samples: [Vec<f32>; 2],
    /// Each bin's frequency, in cycles a hop.
    cycles: Vec<f32>,
    pub age_hops: usize,
}

impl Snapshot {
    pub fn new(bins: usize) -> Self {
        Self {
            values: [(); 2].map(|()| vec![Complex32::ZERO; bins]),
            low_samples: [(); 2].map(|()| vec![0.0; LOW_FRAME]),
            cycles: vec![0.0; bins],
            age_hops: 0,
        }
    }

    pub fn clear(&mut self) {
        self.values.iter_mut().for_each(|values| values.fill(Complex32::ZERO));
        self.low_samples.iter_mut().chain([&mut self.cycles]).for_each(|values| values.fill(0.0));
        self.age_hops = 0;
    }

    pub fn take(&mut self, spectra: &mut Spectra) {
        for (side, (values, samples)) in self.values.iter_mut().zip(&mut self.low_samples).enumerate() {
            let channel = side % spectra.channels();
            for (first, band) in spectra.bands(channel) {
                values[first..first + band.len()].copy_from_slice(band);
            }
            samples.copy_from_slice(&spectra.low_samples[channel][..LOW_FRAME]);
        }
        self.cycles.copy_from_slice(spectra.cycles);
        self.age_hops = 0;
    }
}

/// The shares of the real spectrum and of the stand-in in the old sound.
pub(super) struct Blend {
    pub real: f32,
    pub stand_in: f32,
}

pub(super) struct StandIn {
    timing: Timing,
    /// Each channel's row of bins, and each bin's turn in a hop.
    pub values: [Vec<Complex32>; 2],
    turns: Vec<Complex32>,
    /// The snapshot's low band, and how far the frame has moved on through it.
    low_samples: [Vec<f32>; 2],
    moved: usize,
    window: Vec<f32>,
    fft: Forward,
    spectrum: Vec<Complex32>,
    age_ms: f32,
    gain: f32,
    /// The input's peak when the stand-in began.
    peak: f32,
}

impl StandIn {
    pub fn new(timing: Timing, bins: usize) -> Self {
        let (Snapshot { values, low_samples, .. }, fft) = (Snapshot::new(bins), Forward::new(LOW_FRAME));
        Self {
            timing,
            values,
            turns: vec![Complex32::ONE; bins],
            low_samples,
            moved: 0,
            window: hann::centred(LOW_FRAME, LOW_FRAME / 2).collect(),
            spectrum: fft.spectrum(),
            fft,
            age_ms: f32::INFINITY,
            gain: 0.0,
            peak: 0.0,
        }
    }

    pub fn stop(&mut self) {
        self.age_ms = f32::INFINITY;
    }

    /// Goes on from a snapshot, unless it is already running: renewed at every pick of a fast run, it would never
    /// give way.
    #[inline(always)]
    pub fn begin(&mut self, input: &InputHistory, before: &Snapshot) {
        if self.age_ms < HOLD_MS.end {
            return;
        }
        // Up to the last frame, from which each hop's `advance` goes on.
        let late_hops = before.age_hops.saturating_sub(1);
        (self.age_ms, self.gain, self.moved) = (0.0, 1.0, late_hops * self.timing.low_hop);
        self.peak = self.input_peak(input, self.timing.hop);
        for (turn, cycles) in self.turns.iter_mut().zip(&before.cycles) {
            *turn = simd::rotation(simd::wrap(*cycles));
        }
        for (values, old) in self.values.iter_mut().zip(&before.values) {
            for ((value, old), cycles) in values.iter_mut().zip(old).zip(&before.cycles) {
                *value = old * simd::rotation(simd::wrap(cycles * late_hops as f32));
            }
        }
        for (samples, old) in self.low_samples.iter_mut().zip(&before.low_samples) {
            samples.copy_from_slice(old);
            let end = samples.iter_mut().rev().take(END_FADE_SAMPLES).zip(1_u8..);
            end.for_each(|(sample, n)| *sample *= hann::rise(f64::from(n) / END_FADE_SAMPLES as f64));
        }
    }

    /// Moves on to this hop's frame. Returns what the old sound is to be made of.
    #[inline(always)]
    pub fn advance(&mut self, input: &InputHistory, spectra: &mut Spectra) -> Blend {
        let share = ((HOLD_MS.end - self.age_ms) / (HOLD_MS.end - HOLD_MS.start)).clamp(0.0, 1.0);
        if share == 0.0 {
            return Blend { real: 1.0, stand_in: 0.0 };
        }
        self.gain = self.gain.min(MOST_ABOVE_INPUT * self.input_peak(input, 0) / self.peak);
        for values in &mut self.values {
            values.iter_mut().zip(&self.turns).for_each(|(value, turn)| *value *= turn);
        }
        if self.age_ms < self.timing.pick(PREDICTED_MS) {
            self.moved += self.timing.low_hop;
            let bins = spectra.low_bins();
            (0..spectra.channels()).for_each(|channel| self.predict(channel, bins));
        }
        self.age_ms += self.timing.hop_ms();
        Blend { real: 1.0 - share, stand_in: if self.gain > 1e-3 { share * self.gain } else { 0.0 } }
    }

    /// Phases count from the frame's centre, as the analysis has them.
    #[inline(always)]
    fn predict(&mut self, channel: usize, bins: usize) {
        self.fft.frame.fill(0.0);
        let weighted = self.low_samples[channel][self.moved..].iter().zip(&self.window);
        self.fft.frame.iter_mut().zip(weighted).for_each(|(slot, (sample, weight))| *slot = sample * weight);
        self.fft.frame.rotate_left(LOW_FRAME / 2);
        // Keeps every bin's square out of the denormals.
        self.fft.frame[1] += 1e-15;
        self.fft.run(&mut self.spectrum);
        self.values[channel][..bins].copy_from_slice(&self.spectrum[..bins]);
    }

    /// The input's peak over the span that ends this many samples ago. It is never zero.
    fn input_peak(&self, input: &InputHistory, ago: usize) -> f32 {
        let span = self.timing.samples(PEAK_SPAN_MS);
        history::peak(input.full(), span, ago).max(1e-16)
    }
}
