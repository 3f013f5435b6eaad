//! One band's spectrum, frame after frame: its peaks, the valleys between them, and their frequencies.

use std::f64::consts::TAU;
use std::ops::Range;

use fearless_simd::{Level, dispatch};
use realfft::num_complex::{Complex32, Complex64};

use crate::simd;
use crate::transform::Forward;

/// Peaks are picked from power smoothed over this time. Less lets them flicker; more misses new notes.
const POWER_MEMORY_S: f64 = 0.0075;
/// A partial came with an attack if its power has grown this many times. Less disturbs strings that ring on.
const NEW_POWER: f32 = 3.0;

/// A peak and the bins that move with it, from valley to valley.
pub(super) struct Region {
    pub bins: Range<usize>,
    pub peak: usize,
    /// The peak's frequency, in cycles a hop.
    pub cycles: f32,
    pub power: f32,
    /// Whether it is much louder than before the latest attack.
    pub is_new: bool,
}

pub(super) struct Band {
    pub bin_hz: f32,
    /// Its frame has the centre at index 0 and the past wrapped to the end.
    pub fft: Forward,
    /// Each channel's spectrum, and the one a hop earlier.
    pub spectra: [Vec<Complex32>; 2],
    previous: [Vec<Complex32>; 2],
    /// Summed over channels and smoothed over time.
    pub power: Vec<f32>,
    power_memory: f32,
    power_before_attack: Vec<f32>,
    /// How many channels this frame has, and the one before. Zero if there was none.
    channels: usize,
    previous_channels: usize,
    level: Level,
    /// Cycles a hop for each bin of frequency, and the rotation that undoes each bin's.
    cycles_per_bin: f32,
    unwind: Vec<Complex32>,
    /// Valley, peak, valley and so on, and each peak's phase advance beyond its bin's own.
    extremes: Vec<usize>,
    advances: [Vec<f32>; 2],
}

impl Band {
    /// Bins above `top_hz` are left alone.
    pub fn new(size: usize, rate: f64, hop: usize, top_hz: f64) -> Self {
        let fft = Forward::new(size);
        let bin_hz = rate / size as f64;
        let bins = (size / 2 + 1).min((top_hz / bin_hz) as usize);
        let cycles_per_bin = hop as f64 / size as f64;
        let unwind = |bin: usize| narrow(Complex64::cis(-TAU * cycles_per_bin * bin as f64));
        Self {
            bin_hz: bin_hz as f32,
            spectra: [(); 2].map(|()| fft.spectrum()),
            previous: [(); 2].map(|()| fft.spectrum()),
            power: vec![0.0; bins],
            power_memory: (-(hop as f64) / rate / POWER_MEMORY_S).exp() as f32,
            power_before_attack: vec![0.0; bins],
            channels: 0,
            previous_channels: 0,
            level: Level::new(),
            fft,
            cycles_per_bin: cycles_per_bin as f32,
            unwind: (0..bins).map(unwind).collect(),
            extremes: vec![0; bins + 3],
            advances: [(); 2].map(|()| vec![0.0; bins]),
        }
    }

    pub fn size(&self) -> usize {
        self.fft.frame.len()
    }

    pub fn bins(&self) -> usize {
        self.power.len()
    }

    pub fn bin_at(&self, hertz: f32) -> usize {
        (hertz / self.bin_hz).round() as usize
    }

    pub fn rest(&mut self) {
        self.channels = 0;
        self.power.fill(0.0);
        self.remember_power();
    }

    pub fn remember_power(&mut self) {
        self.power_before_attack.copy_from_slice(&self.power);
    }

    /// Starts a new frame. Fill it and call [`Self::transform`] for each of its channels.
    pub fn begin(&mut self) {
        std::mem::swap(&mut self.spectra, &mut self.previous);
        self.previous_channels = std::mem::take(&mut self.channels);
    }

    pub fn transform(&mut self) {
        let spectrum = &mut self.spectra[self.channels];
        // A click 300 dB down keeps every bin's square out of the denormals.
        self.fft.frame[1] += 1e-15;
        self.fft.run(spectrum);
        let memory = match (self.channels, self.previous_channels) {
            (0, 0) => 0.0,
            (0, _) => self.power_memory,
            _ => 1.0,
        };
        dispatch!(self.level, simd => simd::add_power(simd, spectrum, memory, &mut self.power));
        self.channels += 1;
    }

    /// Cuts `bins` into regions, and gives how many there are.
    pub fn find_regions(&mut self, bins: Range<usize>) -> usize {
        let count =
            dispatch!(self.level, simd => simd::find_extremes(simd, &self.power, bins, &mut self.extremes));
        let [real, imaginary] = &mut self.advances;
        let peaks = self.extremes[1..].iter().step_by(2);
        for ((real, imaginary), &peak) in real[..count].iter_mut().zip(imaginary.iter_mut()).zip(peaks) {
            let mut advance = Complex32::ZERO;
            if self.previous_channels > 0 {
                advance = self.spectra[0][peak] * self.previous[0][peak].conj();
                if self.channels > 1 {
                    advance += self.spectra[1][peak] * self.previous[self.previous_channels - 1][peak].conj();
                }
            }
            Complex32 { re: *real, im: *imaginary } = advance * self.unwind[peak];
        }
        dispatch!(self.level, simd => simd::angles_in_turns(simd, &mut real[..count], imaginary));
        count
    }

    pub fn region(&self, index: usize) -> Region {
        let [start, peak, end] = [0, 1, 2].map(|offset| self.extremes[2 * index + offset]);
        Region {
            bins: start..end,
            peak,
            cycles: peak as f32 * self.cycles_per_bin + self.advances[0][index],
            power: self.power[peak],
            is_new: self.power[peak] > NEW_POWER * self.power_before_attack[peak],
        }
    }
}

/// What should be zero becomes zero, so that products with it are not denormal.
pub(super) fn narrow(value: Complex64) -> Complex32 {
    let part = |part: f64| if part.abs() < 1e-9 { 0.0 } else { part as f32 };
    Complex32::new(part(value.re), part(value.im))
}
