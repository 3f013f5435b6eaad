//! The steady partials of a piece of sound. One FFT is made in each hop, so that no block is slow.
//!
//! Two frames a moment apart are taken under a Blackman window. A partial's frequency comes from its phase
//! advance between them, and its level from the power of its lobe.

use std::f64::consts::TAU;
use std::ops::Range;

use rustfft::num_complex::{Complex32, Complex64};

use crate::math::fft::{Forward, fast_size, narrow};
use crate::math::simd::{self, Kernels};
use crate::timing::Timing;

/// A frame's greatest length. Longer parts closer partials, and reaches further back from the moment.
pub(super) const LONGEST_MS: f32 = 340.0;
/// The time from the first frame to the second.
pub(super) const LAG_MS: f32 = 4.0;
/// A distorted six-string chord has about this many that matter.
pub(super) const MOST_SINUSOIDS: usize = 256;
const BAND_HZ: Range<f64> = 20.0..12_000.0;
/// Half the window's main lobe, in bins of a frame with no padding.
const LOBE_BINS: f32 = 3.0;
/// Frozen noise is a metallic chord. So a peak must have this many times the typical power within this reach,
/// unless it has this share of the strongest one's: in a chord's bass there is no floor to see.
const PROMINENCE: f32 = 25.0;
const FLOOR_REACH_HZ: f64 = 150.0;
const STRONG: f32 = 3e-4;
/// A peak with less than this share of the strongest one's power is not heard.
const WEAKEST: f32 = 1e-7;
/// The pad has the power of this last part of the sound, but at most this many times that of its partials.
const RECENT_MS: f32 = 80.0;
const MOST_MAKE_UP: f32 = 1.5;
/// 60 dB below full scale. Anything quieter is hum or hiss.
const QUIETEST_POWER: f32 = 1e-6;

#[derive(Clone, Copy)]
pub(super) struct Sinusoid {
    pub cycles_per_sample: f64,
    /// Each channel's complex amplitude at the end of the sound.
    pub amplitudes: [Complex32; 2],
}

#[derive(Clone, Copy)]
struct Peak {
    bin: usize,
    cycles_per_sample: f64,
    power: f32,
}

/// The spectra of two frames that are [`LAG_MS`] apart.
struct FramePair {
    early: Vec<Complex32>,
    late: Vec<Complex32>,
}

pub(super) struct Capture {
    kernels: Kernels,
    timing: Timing,
    lag: usize,
    /// Each distinct channel, and how many transforms of them have been made.
    sound: [Vec<f32>; 2],
    channels: usize,
    transforms: usize,
    fft: Forward,
    /// Each channel's two spectra.
    spectra: [FramePair; 2],
    powers: Vec<f32>,
    /// The running sum of their logarithms.
    log_sums: Vec<f64>,
    peaks: Vec<Peak>,
    sinusoids: Vec<Sinusoid>,
}

impl Capture {
    pub fn new(timing: Timing) -> Self {
        let (lag, longest) = (timing.samples(LAG_MS), timing.samples(LONGEST_MS + LAG_MS));
        let fft = Forward::new(fast_size(longest - lag));
        let bins = ((BAND_HZ.end / timing.sample_rate).min(0.45) * fft.frame.len() as f64) as usize;
        Self {
            kernels: simd::kernels(),
            timing,
            lag,
            sound: [(); 2].map(|()| Vec::with_capacity(longest)),
            channels: 0,
            transforms: 0,
            spectra: [(); 2].map(|()| FramePair { early: fft.spectrum(), late: fft.spectrum() }),
            fft,
            powers: vec![0.0; bins],
            log_sums: vec![0.0; bins + 1],
            peaks: Vec::with_capacity(bins / 2 + 1),
            sinusoids: Vec::with_capacity(MOST_SINUSOIDS),
        }
    }

    pub fn begin<'a>(&mut self, channels: impl Iterator<Item = &'a [f32]>) {
        self.sound.iter_mut().for_each(Vec::clear);
        self.sound.iter_mut().zip(channels).for_each(|(copy, channel)| copy.extend_from_slice(channel));
        let [left, right] = &self.sound;
        (self.channels, self.transforms) = (if right.is_empty() || left == right { 1 } else { 2 }, 0);
    }

    pub fn sinusoids(&self) -> &[Sinusoid] {
        &self.sinusoids
    }

    /// Does a hop's share of the work. In the end it returns the partials, or none if there was no note.
    pub fn advance(&mut self) -> Option<&[Sinusoid]> {
        let (channel, frame) = (self.transforms / 2, self.transforms % 2);
        if channel < self.channels {
            self.transform(channel, frame);
            self.transforms += 1;
            return None;
        }
        self.sinusoids.clear();
        let recent = self.timing.samples(RECENT_MS).min(self.length());
        let latest = self.sound[..self.channels].iter().flat_map(|sound| &sound[sound.len() - recent..]);
        let power = latest.map(|sample| (sample + 1e-12).powi(2)).sum::<f32>() / recent as f32;
        if power > QUIETEST_POWER * self.channels as f32 && self.find_peaks() {
            self.make_sinusoids(power);
        }
        Some(&self.sinusoids)
    }

    /// A frame's length in samples.
    fn length(&self) -> usize {
        self.sound[0].len() - self.lag
    }

    fn transform(&mut self, channel: usize, frame: usize) {
        let length = self.length();
        let (windowed, padding) = self.fft.frame.split_at_mut(length);
        self.kernels.vectorise(
            #[inline(always)]
            || {
                for ((slot, sample), n) in
                    windowed.iter_mut().zip(&self.sound[channel][frame * self.lag..]).zip(0_i32..)
                {
                    let cosine = simd::rotation(n as f32 / length as f32 - 0.5).re;
                    *slot = (sample + 1e-12) * (0.34 + 0.5 * cosine + 0.16 * cosine * cosine);
                }
            },
        );
        padding.fill(0.0);
        let FramePair { early, late } = &mut self.spectra[channel];
        self.fft.run(if frame == 0 { early } else { late });
    }

    /// Lists the peaks. Returns whether any stands out of the noise.
    fn find_peaks(&mut self) -> bool {
        let (size, spectra) = (self.fft.frame.len() as f64, &self.spectra[..self.channels]);
        for (bin, power) in self.powers.iter_mut().enumerate() {
            *power = spectra.iter().map(|FramePair { late, .. }| (late[bin] + 1e-12).norm_sqr()).sum::<f32>()
                + 1e-24;
            self.log_sums[bin + 1] = self.log_sums[bin] + f64::from(power.ln());
        }
        let [lowest, reach] =
            [BAND_HZ.start, FLOOR_REACH_HZ].map(|hertz| (hertz / self.timing.sample_rate * size) as usize);
        let (powers, widening) = (&self.powers, size as f32 / self.length() as f32);
        let (strongest, mut has_note) = (powers[lowest..].iter().copied().fold(0.0, f32::max), false);
        self.peaks.clear();
        for bin in lowest..powers.len() - 1 {
            let power = powers[bin];
            if power <= powers[bin - 1] || power < powers[bin + 1] || power < WEAKEST * strongest {
                continue;
            }
            let around = bin.saturating_sub(reach)..powers.len().min(bin + reach);
            let floor = ((self.log_sums[around.end] - self.log_sums[around.start]) / around.len() as f64)
                .exp() as f32;
            let advance: Complex32 =
                spectra.iter().map(|FramePair { early, late }| late[bin] * early[bin].conj()).sum();
            let turns = f64::from(advance.arg()) / TAU - bin as f64 / size * self.lag as f64;
            let offset = (turns - turns.round()) / self.lag as f64;
            // A side lobe turns as its partial does, which is elsewhere.
            let is_own = (offset * size).abs() < f64::from(widening);
            if is_own && (power > PROMINENCE * floor || power > STRONG * strongest) {
                has_note |= power > PROMINENCE * floor;
                let half = (LOBE_BINS * widening) as usize;
                let below = powers[bin.saturating_sub(half)..=bin]
                    .windows(2)
                    .rev()
                    .take_while(|pair| pair[0] < pair[1])
                    .map(|pair| pair[0]);
                let above = powers[bin..]
                    .windows(2)
                    .take(half)
                    .take_while(|pair| pair[1] < pair[0])
                    .map(|pair| pair[1]);
                self.peaks.push(Peak {
                    bin,
                    cycles_per_sample: bin as f64 / size + offset,
                    power: power + below.chain(above).sum::<f32>(),
                });
            }
        }
        has_note
    }

    /// `recent_power` is summed over channels.
    fn make_sinusoids(&mut self, recent_power: f32) {
        /// The mean square of the Blackman window.
        const WINDOW_POWER: f32 = 0.3046;
        if self.peaks.len() > MOST_SINUSOIDS {
            self.peaks.select_nth_unstable_by(MOST_SINUSOIDS, |a, b| b.power.total_cmp(&a.power));
            self.peaks.truncate(MOST_SINUSOIDS);
        }
        let (size, length) = (self.fft.frame.len(), self.length());
        // By Parseval's theorem, with the mirror image.
        let to_power = 2.0 / (size as f32 * length as f32 * WINDOW_POWER);
        let found = self.peaks.iter().map(|peak| peak.power * to_power).sum::<f32>();
        let make_up = (recent_power / found).min(MOST_MAKE_UP);
        self.sinusoids.extend(self.peaks.iter().map(|&Peak { bin, cycles_per_sample, power }| {
            // To the frame's centre at the bin's frequency, and on to its end at the partial's.
            let turns = (bin as f64 / size as f64 + cycles_per_sample) * length as f64 / 2.0;
            let factor = narrow(Complex64::cis(TAU * turns))
                * (2.0 * power * to_power * make_up / self.powers[bin]).sqrt();
            Sinusoid {
                cycles_per_sample,
                amplitudes: [0, 1].map(|side| self.spectra[side % self.channels].late[bin] * factor),
            }
        }));
    }
}
