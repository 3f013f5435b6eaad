//! Bends, slides and vibrato. The long frame averages a moving pitch, so a short one measures it.
//!
//! The short frame cannot part a chord's partials, and takes their beats for a moving pitch too. But
//! a beat moves the level as much as the phase, and a bend moves the phase alone.

use std::f32::consts::TAU;
use std::ops::Range;

use rustfft::num_complex::Complex32;

use super::band::{Band, RunPowers};
use crate::math::hann;
use crate::math::simd::{self, Kernels};
use crate::timing::Timing;

/// In low-band samples: 43 ms. Longer flattens vibrato; in a shorter one the low E's harmonics beat.
const SIZE: usize = 256;
/// Hann to this power has sidelobes low enough for those harmonics.
const WINDOW_POWER: f32 = 1.4;
/// The bins that are watched for movement: 70 Hz to 1.5 kHz.
const FIRST: usize = 3;
const WATCHED: usize = 64;
/// Movement is what lies between means over these two times, and is itself averaged over the longer.
const QUICK_S: f64 = 0.0075;
const SLOW_S: f64 = 0.03;
/// The short frame is trusted wholly when the level's movement has at most this share of the
/// pitch's power, and not at all from twice that. More takes chords for bends.
const MOST_BEATING: f32 = 0.15;
/// Movement below this range is a steady note. Above it is a new one, which must not outweigh what follows.
const MOVEMENT_HZ: Range<f32> = 0.1..15.0;
/// A partial further than this from what the short frame hears there is something else.
const REACH_HZ: f32 = 60.0;

/// How much the watched bins' pitch or level is moving.
struct Movement {
    /// The quick and the slow mean of each bin's change in a hop.
    quick_means: [f32; WATCHED],
    slow_means: [f32; WATCHED],
    power: f32,
}

impl Movement {
    const STILL: Self = Self { quick_means: [0.0; WATCHED], slow_means: [0.0; WATCHED], power: 0.0 };
}

pub(super) struct Bend {
    band: Band,
    window: Vec<f32>,
    hop_rate: f32,
    pitch: Movement,
    level: Movement,
    /// The share of the way that the quick and the slow means go in a hop.
    quick_share: f32,
    slow_share: f32,
}

impl Bend {
    pub fn new(timing: Timing, top_hz: f64) -> Self {
        Self {
            band: Band::new(SIZE, timing.low_rate(), timing.low_hop, top_hz),
            window: hann::centred(SIZE, SIZE / 2).map(|weight| weight.powf(WINDOW_POWER)).collect(),
            hop_rate: timing.hop_rate() as f32,
            pitch: Movement::STILL,
            level: Movement::STILL,
            quick_share: 1.0 - timing.kept_in_a_hop(QUICK_S),
            slow_share: 1.0 - timing.kept_in_a_hop(SLOW_S),
        }
    }

    pub fn reset(&mut self) {
        self.band.reset();
        (self.pitch, self.level) = (Movement::STILL, Movement::STILL);
    }

    pub fn begin(&mut self, channels: usize) {
        self.band.begin(channels);
    }

    /// Takes a channel's samples around `centre`.
    pub fn transform(&mut self, channel: usize, samples: &[f32], centre: usize) {
        self.band.transform(channel, &samples[centre - SIZE / 2..], &self.window, SIZE / 2);
    }

    pub fn finish(&mut self) {
        self.band.measure_power();
    }

    /// Moves the long frame's frequencies, in cycles a hop, toward this one's, as far as the pitch is bending.
    /// A louder note beside a ringing one looks like a bend of it, so `new_chord`, from 0 to 1, holds that back.
    #[inline(always)]
    pub fn correct(&mut self, kernels: Kernels, cycles: &mut [f32], new_chord: f32) {
        let (trust, cycles_per_bin) =
            (self.trust(kernels) * (1.0 - new_chord), self.band.bin_hz / self.hop_rate);
        for cycles in cycles.iter_mut().take_while(|_| trust > 0.0) {
            let bin = ((*cycles / cycles_per_bin + 0.5) as usize).min(self.band.bins() - 1);
            let miss = simd::wrap(simd::angle_in_turns(self.band.advance(bin)) - *cycles);
            if bin > 1 && miss.abs() * self.hop_rate < REACH_HZ {
                *cycles += trust * miss;
            }
        }
    }

    /// From 0 for a chord or a steady note to 1 for a bend.
    #[inline(always)]
    fn trust(&mut self, kernels: Kernels) -> f32 {
        /// Keeps what decays out of the denormals.
        const NUDGE: f32 = 1e-9;
        let (band, quick, slow) = (&self.band, self.quick_share, self.slow_share);
        let (cycles_per_bin, [least, most]) = (
            band.bin_hz / self.hop_rate,
            [MOVEMENT_HZ.start, MOVEMENT_HZ.end].map(|hertz| hertz / self.hop_rate),
        );
        let (mut pitch_changes, mut level_changes, mut weights) =
            ([0.0; WATCHED], [0.0; WATCHED], [0.0; WATCHED]);
        let (mut advances, RunPowers { now, before }) =
            ([Complex32::ZERO; WATCHED], band.powers::<{ WATCHED + 2 }>(FIRST - 1));
        band.advances(kernels, FIRST, &mut advances);
        let smoothed = &band.power[FIRST - 1..][..WATCHED + 2];
        for bin in 0..WATCHED {
            pitch_changes[bin] = simd::wrap(
                simd::angle_in_turns(advances[bin]) - (FIRST + bin) as u16 as f32 * cycles_per_bin,
            );
            // Three bins hold a partial's power wherever it has moved to.
            let [now, before] = [&now, &before].map(|power| power[bin] + power[bin + 1] + power[bin + 2]);
            level_changes[bin] = (now - before) / (now + before + f32::MIN_POSITIVE) / TAU;
            let is_peak = (smoothed[bin + 1] > smoothed[bin]) & (smoothed[bin + 1] >= smoothed[bin + 2]);
            weights[bin] = if is_peak { smoothed[bin + 1] } else { 0.0 };
        }
        let total = simd::sum_of::<WATCHED>(|bin| weights[bin]) + f32::MIN_POSITIVE;
        for (Movement { quick_means, slow_means, power }, changes) in
            [(&mut self.pitch, &mut pitch_changes), (&mut self.level, &mut level_changes)]
        {
            for bin in 0..WATCHED {
                quick_means[bin] += quick * (changes[bin] + NUDGE - quick_means[bin]);
                let apart = quick_means[bin] - slow_means[bin];
                slow_means[bin] += slow * apart;
                changes[bin] =
                    (weights[bin] / total + NUDGE) * (apart * apart + NUDGE * NUDGE).min(most * most);
            }
            *power += slow * (simd::sum_of::<WATCHED>(|bin| changes[bin]) - *power);
        }
        let (pitch, level) = (self.pitch.power, self.level.power);
        (2.0 - (level + least * least) / pitch / MOST_BEATING).clamp(0.0, 1.0)
    }
}
