//! Takes mains hum and buzz out of what the tracker hears. Hum repeats better than any string, so it
//! would take over a fading note. Until some is found, the sound passes untouched.

use std::f32::consts::{SQRT_2, TAU};

use rustfft::num_complex::Complex32;

use super::mains::{HARMONICS, LOUDEST_POWER, Mains};
use crate::math::fft::{Forward, Inverse};
use crate::math::history::History;

const MAINS_HZ: [f32; 2] = [50.0, 60.0];
/// 170 ms near 12 kHz, which keeps a low E out of the hum at 60 Hz. Longer is slower to find the hum.
const FRAME: usize = 2048;
const STEP: usize = FRAME / 4;
/// One period of the hum is kept as this many points, about ten for each cycle of the highest harmonic.
const POINTS: usize = 1024;
/// 160 dB below full scale. Products of anything less would be denormal.
const LEAST_AMPLITUDE: f32 = 1e-8;

pub(super) struct HumCanceller {
    rate_hz: f32,
    heard: History,
    /// Samples since the last frame.
    age: usize,
    window: Vec<f32>,
    forward: Forward,
    spectrum: Vec<Complex32>,
    /// The hum at each mains frequency, the louder first.
    mains: [Mains; 2],
    /// One period of the louder hum, from the frame's centre on.
    period: Inverse,
}

impl HumCanceller {
    pub fn new(rate_hz: f32) -> Self {
        // Blackman's window, scaled so that a partial's bin, squared, is its power.
        let weight = |n: usize| {
            let angle = TAU * n as f32 / FRAME as f32;
            (0.42 - 0.5 * angle.cos() + 0.08 * (2.0 * angle).cos()) * SQRT_2 / (0.42 * FRAME as f32)
        };
        let forward = Forward::new(2 * FRAME);
        Self {
            rate_hz,
            heard: History::new(FRAME),
            age: 0,
            window: (0..FRAME).map(weight).collect(),
            spectrum: forward.spectrum(),
            forward,
            mains: MAINS_HZ.map(Mains::new),
            period: Inverse::new(POINTS),
        }
    }

    pub fn reset(&mut self) {
        self.heard.reset();
        (self.age, self.mains) = (0, MAINS_HZ.map(Mains::new));
    }

    /// The power of the hum that is being taken out.
    pub fn power(&self) -> f32 {
        self.mains[0].power
    }

    /// Whether a note of this power could be hum, or what is left of it: whether its frequency is within a
    /// `share` of one of the first `harmonics`.
    pub fn resembles(&self, hertz: f32, power: f32, harmonics: f32, share: f32) -> bool {
        let is_near = |mains_hz: f32| {
            let number = (hertz / mains_hz).round().clamp(1.0, harmonics);
            (hertz / (number * mains_hz) - 1.0).abs() < share
        };
        power < LOUDEST_POWER && self.mains.iter().any(|mains| is_near(mains.hertz))
    }

    /// Hears the newest hop, and takes the hum out of it.
    pub fn cancel(&mut self, hop: &mut [f32]) {
        self.heard.push(hop);
        if self.power() > 0.0 {
            let (period, step) = (&self.period.frame, self.mains[0].hertz / self.rate_hz * POINTS as f32);
            for (sample, n) in hop.iter_mut().zip(FRAME / 2 + self.age..) {
                let position = n as f32 * step;
                let [below, above] = [0, 1].map(|next| period[(position as usize + next) % POINTS]);
                *sample -= below + (position - (position as usize) as f32) * (above - below);
            }
        }
        self.age += hop.len();
    }

    /// Call after each hop, with the note that is being played, whose partials are no hum.
    pub fn learn(&mut self, played_hz: Option<f32>) {
        if self.age < STEP {
            return;
        }
        // The frame's centre goes first, so that phases are the centre's.
        let (samples, frame) = (self.heard.latest(FRAME), &mut self.forward.frame);
        frame[FRAME / 2..3 * FRAME / 2].fill(0.0);
        for (from, to) in [(FRAME / 2, 0), (0, 3 * FRAME / 2)] {
            let weighted =
                samples[from..].iter().zip(&self.window[from..]).map(|(sample, weight)| sample * weight);
            frame[to..][..FRAME / 2].iter_mut().zip(weighted).for_each(|(slot, sample)| *slot = sample);
        }
        self.forward.run(&mut self.spectrum);
        let amplitude_at = |hertz: f32| {
            /// What the window takes from a partial that is between bins, for each bin squared.
            const SCALLOPING: f32 = 0.125;
            let position = hertz / self.rate_hz * (2 * FRAME) as f32;
            let bin = (position + 0.5) as usize;
            let gain = 1.0 + SCALLOPING * (position - bin as f32).powi(2);
            self.spectrum
                .get(bin)
                .filter(|amplitude| amplitude.l1_norm() > LEAST_AMPLITUDE)
                .map_or(Complex32::ZERO, |amplitude| amplitude * gain)
        };
        let step_s = std::mem::take(&mut self.age) as f32 / self.rate_hz;
        self.mains.iter_mut().for_each(|mains| mains.update(amplitude_at, step_s, played_hz));
        if self.mains[1].power > self.mains[0].power {
            self.mains.swap(0, 1);
        }
        if self.power() > 0.0 {
            for (bin, amplitude) in self.period.bins[1..=HARMONICS].iter_mut().zip(self.mains[0].amplitudes())
            {
                *bin = amplitude / SQRT_2;
            }
            self.period.run();
        }
    }
}
