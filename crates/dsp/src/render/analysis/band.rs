//! One band's spectrum, frame after frame.

use rustfft::num_complex::Complex32;

use crate::math::fft::Forward;
use crate::math::simd::{self, Kernels};

/// Peaks are picked from power smoothed over this time. Less lets them flicker; more misses new notes.
const POWER_MEMORY_S: f64 = 0.002;

/// The power of some neighbouring bins, in this frame and in the last.
pub(super) struct RunPowers<const N: usize> {
    pub now: [f32; N],
    pub before: [f32; N],
}

pub(super) struct Band {
    pub bin_hz: f32,
    /// Each channel's spectrum, and the one a hop earlier.
    pub spectra: [Vec<Complex32>; 2],
    previous: [Vec<Complex32>; 2],
    /// Summed over channels and smoothed over time.
    pub power: Vec<f32>,
    power_memory: f32,
    /// How many channels this frame has. Zero if there was none.
    channels: usize,
    kernels: Kernels,
    fft: Forward,
}

impl Band {
    /// Bins above `top_hz` are left alone.
    pub fn new(size: usize, rate: f64, hop: usize, top_hz: f64) -> Self {
        let fft = Forward::new(size);
        let bin_hz = rate / size as f64;
        let bins = (size / 2 + 1).min((top_hz / bin_hz) as usize);
        Self {
            bin_hz: bin_hz as f32,
            spectra: [(); 2].map(|()| fft.spectrum()),
            previous: [(); 2].map(|()| fft.spectrum()),
            power: vec![0.0; bins],
            power_memory: (-(hop as f64) / rate / POWER_MEMORY_S).exp() as f32,
            channels: 0,
            kernels: simd::kernels(),
            fft,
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

    pub fn reset(&mut self) {
        if std::mem::take(&mut self.channels) > 0 {
            self.spectra[0].fill(Complex32::ZERO);
            self.power.fill(0.0);
        }
    }

    /// Starts a frame of this many channels. Call [`Self::transform`] for each, and then [`Self::measure_power`].
    pub fn begin(&mut self, channels: usize) {
        std::mem::swap(&mut self.spectra, &mut self.previous);
        if std::mem::replace(&mut self.channels, channels) < 2 && channels == 2 {
            let [left, right] = &mut self.previous;
            right.copy_from_slice(left);
        }
    }

    /// Takes a channel's frame in order of time. Phases count from the sample at `centre`.
    pub fn transform(&mut self, channel: usize, samples: &[f32], window: &[f32], centre: usize) {
        let (size, spectrum) = (self.size(), &mut self.spectra[channel]);
        let (ahead, behind) = self.fft.frame.split_at_mut(size - centre);
        self.kernels.vectorise(
            #[inline(always)]
            || {
                for (frame, part) in [(ahead, centre..size), (behind, 0..centre)] {
                    let weighted = samples[part.clone()].iter().zip(&window[part]);
                    frame
                        .iter_mut()
                        .zip(weighted)
                        .for_each(|(slot, (sample, weight))| *slot = sample * weight);
                }
            },
        );
        // A click 300 dB down keeps every bin's square out of the denormals.
        self.fft.frame[1] += 1e-15;
        self.fft.run(spectrum);
    }

    /// Ends a frame, once its spectra are final.
    pub fn measure_power(&mut self) {
        for (spectrum, memory) in self.spectra[..self.channels].iter().zip([self.power_memory, 1.0]) {
            self.kernels.add_power(spectrum, memory, &mut self.power);
        }
    }

    /// Summed over channels, a bin times the conjugate of the last frame's: its turn, weighted by its power.
    #[inline(always)]
    pub fn advance(&self, bin: usize) -> Complex32 {
        let of = |channel: usize| self.spectra[channel][bin] * self.previous[channel][bin].conj();
        if self.channels == 2 { of(0) + of(1) } else { of(0) }
    }

    /// Writes [`Self::advance`] for a run of bins.
    #[inline(always)]
    pub fn advances(&self, kernels: Kernels, first: usize, advances: &mut [Complex32]) {
        kernels.multiply::<true>([&self.spectra[0][first..], &self.previous[0][first..]], 1.0, advances);
        if self.channels == 2 {
            let right = self.spectra[1][first..].iter().zip(&self.previous[1][first..]);
            advances
                .iter_mut()
                .zip(right)
                .for_each(|(advance, (bin, previous))| *advance += bin * previous.conj());
        }
    }

    /// The power of a run of bins, not smoothed.
    #[inline(always)]
    pub fn powers<const N: usize>(&self, first: usize) -> RunPowers<N> {
        let mut run = RunPowers { now: [0.0; N], before: [0.0; N] };
        for (powers, spectra) in [(&mut run.now, &self.spectra), (&mut run.before, &self.previous)] {
            for spectrum in &spectra[..self.channels] {
                powers
                    .iter_mut()
                    .zip(&spectrum[first..][..N])
                    .for_each(|(power, bin)| *power += bin.norm_sqr());
            }
        }
        run
    }
}
