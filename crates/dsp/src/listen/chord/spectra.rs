//! The low band's spectrum through three windows that end at the newest sample, on an axis of pitch.
//!
//! The long one parts a chord's partials, and the short one hears a new note first. Levels count from the
//! loudest recent peak, so that they do not depend on the guitar's volume.

use rustfft::num_complex::Complex32;

use crate::input::LOW_HISTORY;
use crate::math::fft::Forward;
use crate::math::hann;
use crate::math::history::History;
use crate::math::simd::{self, Kernels, Vertex};
use crate::timing::Timing;

/// The windows, in low-band samples: 171, 80 and 37 ms.
const LONG_SAMPLES: usize = LOW_HISTORY;
const MEDIUM_SAMPLES: usize = 480;
const SHORT_SAMPLES: usize = 224;
/// A window falls over this last share of itself. Less hears a change sooner, and leaks more.
const FALLING_SHARE: f32 = 0.2;

/// The axis has this many cells to a semitone, from this MIDI note to far above the low band.
pub(super) const CELLS_A_SEMITONE: usize = 10;
pub(super) const FIRST_NOTE: usize = 6;
pub(super) const CELLS: usize = 130 * CELLS_A_SEMITONE;
/// Above this the low band has aliases, and the cells stay empty.
const TOP_HZ: f32 = 2750.0;

/// A level is 1 at the reference, and 0 this far under it.
const RANGE_DB: f32 = 60.0;
/// The reference falls more slowly than a string dies away, and never under this.
const REFERENCE_FALL_DB_PER_S: f32 = 4.0;
const LEAST_REFERENCE_DB: f32 = -80.0;
/// A peak reaches this many cells either way, or this share of its window's resolution if that is more.
const PEAK_CELLS: f32 = 2.5;
const PEAK_RESOLUTION: f32 = 0.35;
/// A rise is measured from the mean level over this time.
const RISE_MS: f32 = 50.0;

pub(super) type Curve = [f32; CELLS];

pub(super) fn hertz_of(cell: usize) -> f32 {
    crate::math::notes::hertz(FIRST_NOTE as f32 + cell as f32 / CELLS_A_SEMITONE as f32)
}

/// The bin below a frequency, and the share of the way from that to the next.
struct BetweenBins {
    bin: usize,
    along: f32,
}

pub(super) struct Spectrum {
    window: Vec<f32>,
    fft: Forward,
    bins: Vec<Complex32>,
    /// For each bin, its power and then its decibels.
    levels_db: Vec<f32>,
    bin_hz: f32,
    /// Where each cell under the top lies among the bins.
    cell_bins: Vec<BetweenBins>,
    pub loudest_db: f32,
    pub levels: Box<Curve>,
    /// Each peak's level at its exact pitch, falling to nothing either side.
    pub peaks: Box<Curve>,
}

impl Spectrum {
    fn new(length: usize, rate: f32) -> Self {
        let fft = Forward::new((2 * length).next_power_of_two());
        let (bin_hz, falling) = (rate / fft.frame.len() as f32, (FALLING_SHARE * length as f32) as usize);
        let bins = (0..CELLS).map(hertz_of).take_while(|&hertz| hertz < TOP_HZ).map(|hertz| hertz / bin_hz);
        Self {
            // A sine at full scale reads 0 dB.
            window: hann::lopsided(length, length - falling, falling)
                .map(|w| 4.0 * w / length as f32)
                .collect(),
            bins: fft.spectrum(),
            levels_db: vec![0.0; (TOP_HZ / bin_hz) as usize + 2],
            cell_bins: bins.map(|bin| BetweenBins { bin: bin as usize, along: bin.fract() }).collect(),
            bin_hz,
            fft,
            loudest_db: 0.0,
            levels: Box::new([0.0; CELLS]),
            peaks: Box::new([0.0; CELLS]),
        }
    }

    #[inline(always)]
    fn measure(&mut self, kernels: Kernels, channels: &[History]) {
        self.levels_db.fill(1e-20);
        for channel in channels {
            let (windowed, padding) = self.fft.frame.split_at_mut(self.window.len());
            let samples = channel.latest(self.window.len()).iter().zip(&self.window);
            windowed.iter_mut().zip(samples).for_each(|(slot, (sample, weight))| *slot = sample * weight);
            padding.fill(0.0);
            // A click 300 dB down keeps every bin's square out of the denormals.
            self.fft.frame[0] += 1e-15;
            self.fft.run(&mut self.bins);
            kernels.add_power(&self.bins, 1.0, &mut self.levels_db);
        }
        self.loudest_db = decibels(simd::peak(self.levels_db[self.cell_bins[0].bin + 4..].iter().copied()));
        self.levels_db.iter_mut().for_each(|power| *power = decibels(*power));
    }

    #[inline(always)]
    fn draw(&mut self, reference_db: f32) {
        self.levels_db.iter_mut().for_each(|db| *db = (1.0 + (*db - reference_db) / RANGE_DB).max(0.0));
        let levels = &self.levels_db;
        for (level, &BetweenBins { bin, along }) in self.levels.iter_mut().zip(&self.cell_bins) {
            *level = levels[bin] + along * (levels[bin + 1] - levels[bin]);
        }
        self.peaks.fill(0.0);
        let (cells_an_octave, first_hz) = (12.0 * CELLS_A_SEMITONE as f32, hertz_of(0));
        let resolution_bins = self.fft.frame.len() as f32 / self.window.len() as f32;
        for (bin, around) in (1_i32..).zip(levels.windows(3)).skip(2) {
            if around[1] > around[0] && around[1] >= around[2] {
                let Vertex { offset, height: level } = simd::vertex([around[0], around[1], around[2]]);
                let bin = bin as f32 + offset;
                let centre = cells_an_octave * log2(bin * self.bin_hz / first_hz);
                let reach =
                    PEAK_RESOLUTION * resolution_bins / bin * cells_an_octave / std::f32::consts::LN_2;
                let reach = reach.max(PEAK_CELLS);
                for cell in (centre - reach + 1.0) as usize..(centre + reach + 1.0) as usize {
                    let peak = level * (1.0 - (cell as i32 as f32 - centre).abs() / reach);
                    self.peaks[cell] = self.peaks[cell].max(peak);
                }
            }
        }
    }
}

/// Right to a ten-thousandth, and vectorised: the exponent, and a series for the mantissa.
#[inline(always)]
fn log2(value: f32) -> f32 {
    let exponent = (value.to_bits() >> 23) as i32 - 127;
    let mantissa =
        f32::from_bits(value.to_bits() & 0x007f_ffff | 0x3f80_0000) * std::f32::consts::FRAC_1_SQRT_2;
    let x = (mantissa - 1.0) / (mantissa + 1.0);
    exponent as f32 + 0.5 + 2.0 * std::f32::consts::LOG2_E * x * (1.0 + x * x / 3.0)
}

#[inline(always)]
fn decibels(power: f32) -> f32 {
    10.0 * std::f32::consts::LOG10_2 * log2(power)
}

pub(super) struct Spectra {
    frame_ms: f32,
    pub long: Spectrum,
    pub medium: Spectrum,
    pub short: Spectrum,
    pub reference_db: f32,
    /// How far the short window's levels are above their recent mean.
    pub rises: Box<Curve>,
    means: Box<Curve>,
}

impl Spectra {
    pub fn new(timing: Timing, frame_ms: f32) -> Self {
        let spectrum = |length: usize| Spectrum::new(length, timing.low_rate() as f32);
        Self {
            frame_ms,
            long: spectrum(LONG_SAMPLES),
            medium: spectrum(MEDIUM_SAMPLES),
            short: spectrum(SHORT_SAMPLES),
            reference_db: LEAST_REFERENCE_DB,
            rises: Box::new([0.0; CELLS]),
            means: Box::new([0.0; CELLS]),
        }
    }

    pub fn reset(&mut self) {
        self.reference_db = LEAST_REFERENCE_DB;
        self.means.fill(0.0);
    }

    /// Returns a level in decibels on these curves' scale.
    pub fn level_of(&self, db: f32) -> f32 {
        (1.0 + (db - self.reference_db) / RANGE_DB).max(0.0)
    }

    #[inline(always)]
    pub fn measure(&mut self, kernels: Kernels, channels: &[History]) {
        let before_db = self.reference_db;
        self.reference_db =
            (before_db - REFERENCE_FALL_DB_PER_S * self.frame_ms / 1000.0).max(LEAST_REFERENCE_DB);
        for spectrum in [&mut self.long, &mut self.medium, &mut self.short] {
            spectrum.measure(kernels, channels);
            self.reference_db = self.reference_db.max(spectrum.loudest_db);
        }
        for spectrum in [&mut self.long, &mut self.medium, &mut self.short] {
            spectrum.draw(self.reference_db);
        }
        let (fall, share) = ((self.reference_db - before_db).max(0.0) / RANGE_DB, self.frame_ms / RISE_MS);
        for ((rise, mean), level) in self.rises.iter_mut().zip(self.means.iter_mut()).zip(*self.short.levels)
        {
            // The floor keeps the mean out of the denormals.
            *mean = (*mean - fall).max(1e-6);
            *rise = level - *mean;
            *mean += share * *rise;
        }
    }
}
