//! McLeod's normalised autocorrelation, on as few samples as each lag needs.

use fearless_simd::{Level, dispatch};

use super::MEMORY;
use crate::simd::{self, LANES};

/// Lags in samples near 12 kHz: 1700 Hz down to 37.5 Hz.
const SHORTEST: usize = 7;
pub(super) const LONGEST: usize = 320;

#[derive(Clone, Copy, Debug)]
pub(super) struct Period {
    pub lag: f32,
    /// 1 if the sound repeats exactly at this lag, and about 0 if it is noise.
    pub clarity: f32,
}

pub(super) struct Autocorrelation {
    level: Level,
    /// The energy of the newest 0, 1, 2 and so on samples.
    energies: Vec<f32>,
    clarities: Vec<f32>,
}

impl Autocorrelation {
    pub fn new() -> Self {
        Self {
            level: simd::level(),
            energies: Vec::with_capacity(MEMORY + 1),
            clarities: Vec::with_capacity(LONGEST + 1),
        }
    }

    /// The clarity at each lag from 0 on, for a sound that began with the first of `samples`. The newest
    /// `window(lag)` of them are compared, or fewer if the sound is young, down to half a period.
    pub fn measure(&mut self, samples: &[f32], window: impl Fn(usize) -> usize) -> &[f32] {
        let samples = &samples[samples.len().saturating_sub(LONGEST + window(LONGEST))..];
        self.energies.clear();
        self.energies.push(0.0);
        self.energies.extend(samples.iter().rev().scan(0.0, |sum, sample| {
            *sum += sample * sample;
            Some(*sum)
        }));
        self.clarities.clear();
        dispatch!(self.level, simd => {
            for lag in 0..=LONGEST {
                let window = window(lag).min(samples.len().saturating_sub(lag)) / LANES * LANES;
                if window < (2 * LANES).max(lag / 2) {
                    break;
                }
                // Each side is scaled by its own energy, so that a decay costs no clarity.
                let energies = [self.energies[window], self.energies[window + lag] - self.energies[lag]];
                let start = samples.len() - window;
                let product = simd::dot(simd, &samples[start..], &samples[start - lag..]);
                let least = 1e-15 + 0.1 * energies[0].max(energies[1]);
                self.clarities.push(product / (energies[0].max(least) * energies[1].max(least)).sqrt());
            }
        });
        &self.clarities
    }
}

/// The peaks that come after the first dip below zero, shortest lag first.
pub(super) fn peaks(clarities: &[f32]) -> impl Iterator<Item = Period> + Clone {
    let after_dip = clarities.windows(3).zip(1..).skip_while(|(around, _)| around[0] > 0.0);
    after_dip.filter(|(around, lag)| *lag >= SHORTEST && around[1] > around[0] && around[1] >= around[2]).map(
        |(around, lag)| {
            let (offset, clarity) = simd::vertex([around[0], around[1], around[2]]);
            Period { lag: lag as f32 + offset, clarity }
        },
    )
}

impl Period {
    /// How many times `shorter` fits into this period, if that is a whole number.
    pub fn multiple_of(self, shorter: Self) -> Option<u8> {
        let times = self.lag / shorter.lag;
        ((times / times.round() - 1.0).abs() < 0.025).then_some(times.round() as u8)
    }
}

/// Every multiple of a period is one too. This takes the clearest peak, then the shortest that
/// divides it and is nearly as clear: the rougher the sound, the less nearly.
pub(super) fn fundamental(
    peaks: impl Iterator<Item = Period> + Clone,
    margin: impl Fn(Period) -> f32,
) -> Option<Period> {
    /// Clarity given up for each octave down, since long lags have more chances to fit by accident.
    const TILT: f32 = 0.03;
    let merit = |peak: &Period| peak.clarity - TILT * peak.lag.log2();
    let best =
        peaks.clone().filter(|peak| peak.clarity > 0.0).max_by(|a, b| merit(a).total_cmp(&merit(b)))?;
    let mut peaks = peaks;
    peaks.find(|&peak| {
        best.multiple_of(peak).is_some()
            && peak.clarity >= best.clarity - margin(peak) - 0.5 * (1.0 - best.clarity)
    })
}
