//! What a player would hear, as numbers: pitch, level, delay, purity and clicks.

use std::f64::consts::TAU;
use std::sync::OnceLock;

use num_complex::Complex64;

/// A sine at half of full scale.
#[must_use]
pub fn sine(hertz: f64, seconds: f64, sample_rate: f64) -> Vec<f32> {
    (0..(seconds * sample_rate) as usize)
        .map(|n| (0.5 * (TAU * hertz * n as f64 / sample_rate).sin()) as f32)
        .collect()
}

#[must_use]
pub fn decibels(power_ratio: f64) -> f64 {
    10.0 * power_ratio.max(1e-30).log10()
}

#[must_use]
pub fn cents(hertz: f64, reference_hz: f64) -> f64 {
    1200.0 * (hertz / reference_hz).log2()
}

/// RMS level, in dB of full scale.
#[must_use]
pub fn level_db(audio: &[f32]) -> f64 {
    assert!(!audio.is_empty(), "there is no audio to measure");
    decibels(audio.iter().map(|&sample| f64::from(sample).powi(2)).sum::<f64>() / audio.len() as f64)
}

#[must_use]
pub fn peak(audio: &[f32]) -> f32 {
    audio.iter().map(|sample| sample.abs()).max_by(f32::total_cmp).expect("there is audio to measure")
}

/// The level of what differs between the two, relative to the level of `wanted`.
#[must_use]
pub fn difference_db(got: &[f32], wanted: &[f32]) -> f64 {
    let difference: Vec<f32> = got.iter().zip(wanted).map(|(got, wanted)| got - wanted).collect();
    level_db(&difference) - level_db(&wanted[..difference.len()])
}

/// The lowest and highest level in dB over windows of `length` samples.
#[must_use]
pub fn level_range_db(audio: &[f32], length: usize) -> (f64, f64) {
    assert!(audio.len() >= length, "there is too little audio to measure");
    let levels = audio.windows(length).step_by(length.div_ceil(4)).map(level_db);
    levels.fold((f64::MAX, f64::MIN), |(low, high), level| (low.min(level), high.max(level)))
}

/// The sample at the centre of the audio's energy.
#[must_use]
pub fn centre_of_energy(audio: &[f32]) -> f64 {
    let powers = audio.iter().map(|&sample| f64::from(sample).powi(2));
    powers.clone().zip(0..).map(|(power, n)| power * f64::from(n)).sum::<f64>() / powers.sum::<f64>()
}

/// The sharpest corner in low-pitched audio, in dB of full scale. The third difference takes 60 dB
/// off a tone below 750 Hz at 48 kHz, and nothing off a step.
#[must_use]
pub fn click_db(audio: &[f32]) -> f64 {
    let corners: Vec<f32> = audio.windows(4).map(|x| (x[0] - x[3]) + 3.0 * (x[2] - x[1])).collect();
    decibels(f64::from(peak(&corners)).powi(2))
}

/// The bins from 0 Hz to half the sample rate of the samples, padded with zeros to `size`.
///
/// A library's FFT is compiled again in each crate that plans one, which takes longer than all the tests' transforms.
///
/// # Panics
/// If `size` is not a power of two, or is less than the number of samples.
#[must_use]
pub fn fft(samples: &[f64], size: usize) -> Vec<Complex64> {
    assert!(size.is_power_of_two() && samples.len() <= size);
    let mut bins = vec![Complex64::ZERO; size];
    transform(samples, 1, &mut bins);
    bins.truncate(size / 2 + 1);
    bins
}

/// The radix-2 transform of every `step`th sample.
fn transform(samples: &[f64], step: usize, bins: &mut [Complex64]) {
    // The twiddle factors of each power of two.
    static TWIDDLES: [OnceLock<Vec<Complex64>>; 32] = [const { OnceLock::new() }; 32];
    if samples.len() <= step {
        // One sample followed by zeros has a flat spectrum.
        bins.fill(samples.first().copied().unwrap_or(0.0).into());
        return;
    }
    let size = bins.len();
    let twiddles = TWIDDLES[size.ilog2() as usize]
        .get_or_init(|| (0..size / 2).map(|bin| Complex64::cis(-TAU * bin as f64 / size as f64)).collect());
    let (evens, odds) = bins.split_at_mut(size / 2);
    transform(samples, 2 * step, evens);
    transform(&samples[step..], 2 * step, odds);
    for ((even, odd), twiddle) in evens.iter_mut().zip(odds).zip(twiddles) {
        let turned = *odd * twiddle;
        (*even, *odd) = (*even + turned, *even - turned);
    }
}

/// The power spectrum under a Blackman-Harris window.
pub struct Spectrum {
    power: Vec<f64>,
    bin_hz: f64,
    /// Half the width of a steady partial.
    lobe_hz: f64,
}

impl Spectrum {
    #[must_use]
    pub fn of(audio: &[f32], sample_rate: f64) -> Self {
        let size = (4 * audio.len()).next_power_of_two();
        let (mut frame, mut window_power) = (Vec::with_capacity(audio.len()), 0.0);
        for (n, &sample) in audio.iter().enumerate() {
            let cos = (TAU * n as f64 / audio.len() as f64).cos();
            let (cos_twice, cos_thrice) = (2.0 * cos * cos - 1.0, (4.0 * cos * cos - 3.0) * cos);
            let weight = 0.35875 - 0.48829 * cos + 0.14128 * cos_twice - 0.01168 * cos_thrice;
            window_power += weight * weight;
            frame.push(f64::from(sample) * weight);
        }
        let scale = 2.0 / (window_power * size as f64);
        Self {
            power: fft(&frame, size).iter().map(|bin| bin.norm_sqr() * scale).collect(),
            bin_hz: sample_rate / size as f64,
            lobe_hz: 4.0 * sample_rate / audio.len() as f64,
        }
    }

    fn bins(&self, low_hz: f64, high_hz: f64) -> std::ops::Range<usize> {
        let bin = |hertz: f64| ((hertz / self.bin_hz).round() as usize).clamp(1, self.power.len() - 1);
        bin(low_hz)..bin(high_hz)
    }

    /// The frequency of the strongest partial between two frequencies.
    #[must_use]
    pub fn strongest_between(&self, low_hz: f64, high_hz: f64) -> f64 {
        let bins = self.bins(low_hz, high_hz);
        let top = bins.max_by(|&a, &b| self.power[a].total_cmp(&self.power[b])).expect("the band has bins");
        let [below, at, above] = [top - 1, top, top + 1].map(|bin| decibels(self.power[bin]));
        (top as f64 + (0.5 * (below - above) / (below - 2.0 * at + above)).clamp(-1.0, 1.0)) * self.bin_hz
    }

    #[must_use]
    pub fn strongest(&self) -> f64 {
        self.strongest_between(0.0, f64::MAX)
    }

    /// The level between two frequencies, on the scale of [`level_db`].
    #[must_use]
    pub fn band_db(&self, low_hz: f64, high_hz: f64) -> f64 {
        decibels(self.power[self.bins(low_hz, high_hz)].iter().sum())
    }

    /// The level of the partial at this frequency.
    #[must_use]
    pub fn partial_db(&self, hertz: f64) -> f64 {
        self.band_db(hertz - self.lobe_hz, hertz + self.lobe_hz)
    }

    /// The power of these partials over all other power.
    #[must_use]
    pub fn purity_db(&self, partials: impl IntoIterator<Item = f64>) -> f64 {
        let mut stray = self.power.clone();
        for hertz in partials {
            stray[self.bins(hertz - self.lobe_hz, hertz + self.lobe_hz)].fill(0.0);
        }
        let stray: f64 = stray.iter().sum();
        decibels(self.power.iter().sum::<f64>() - stray) - decibels(stray)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_fft_agrees_with_its_definition_however_much_is_padding() {
        let mut random = fastrand::Rng::with_seed(1);
        for length in 0..=64 {
            let samples: Vec<f64> = (0..length).map(|_| random.f64() - 0.5).collect();
            let bins = fft(&samples, 64);
            assert_eq!(bins.len(), 33);
            for (bin, got) in bins.iter().enumerate() {
                let term =
                    |(n, sample): (usize, &f64)| Complex64::cis(-TAU * (bin * n) as f64 / 64.0) * sample;
                let wanted: Complex64 = samples.iter().enumerate().map(term).sum();
                assert!((got - wanted).norm() < 1e-12, "bin {bin} of {length} samples");
            }
        }
    }
}
