//! What a player would hear, as numbers: pitch, level, delay, purity and clicks.

use std::f64::consts::TAU;

use realfft::RealFftPlanner;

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
        let fft = RealFftPlanner::new().plan_fft_forward((4 * audio.len()).next_power_of_two());
        let (mut frame, mut bins) = (fft.make_input_vec(), fft.make_output_vec());
        let mut window_power = 0.0;
        for (n, (slot, &sample)) in frame.iter_mut().zip(audio).enumerate() {
            let cos = |harmonic: f64| (harmonic * TAU * n as f64 / audio.len() as f64).cos();
            let weight = 0.35875 - 0.48829 * cos(1.0) + 0.14128 * cos(2.0) - 0.01168 * cos(3.0);
            window_power += weight * weight;
            *slot = f64::from(sample) * weight;
        }
        fft.process(&mut frame, &mut bins).expect("the buffers are the plan's own");
        let scale = 2.0 / (window_power * frame.len() as f64);
        Self {
            power: bins.iter().map(|bin| bin.norm_sqr() * scale).collect(),
            bin_hz: sample_rate / frame.len() as f64,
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
