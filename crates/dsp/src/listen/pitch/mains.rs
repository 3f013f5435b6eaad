//! The hum of one mains frequency: the amplitude and phase of each harmonic, and the exact frequency.
//!
//! Hum differs from playing in that it keeps its level, and lies within 1 % of 50 or 60 Hz. Each harmonic
//! and the frequency have a Kalman filter, which trusts a frame the less, the more it differs from the
//! last. So hum is learnt in rests and between a note's partials, and is carried on through the rest.

use std::f32::consts::TAU;

use rustfft::num_complex::Complex32;

use crate::math::simd;

/// Up to 4.8 kHz at 50 Hz, which is all that the tracker hears.
pub(super) const HARMONICS: usize = 96;
/// 26 dB below full scale. A louder tone is taken to be meant.
pub(super) const LOUDEST_POWER: f32 = 2.5e-3;
/// 100 dB below full scale.
const QUIETEST_POWER: f32 = 1e-10;
/// Keeps silence from dividing by zero, and its square is no denormal.
const TINY_POWER: f32 = 1e-16;
/// How far from its nominal value a supply's frequency can be, and how far it drifts in a frame.
const TOLERANCE_HZ: f32 = 0.55;
const DRIFT_HZ: f32 = 0.002;
/// Hum is first looked for in this many harmonics. Higher ones could be anywhere within the tolerance.
const LOW_HARMONICS: usize = 7;
/// A harmonic is steady if it keeps this close to its course, as a share of its amplitude, and is hum once
/// it has done so for this many frames. Most strings fade or beat by more.
const STEADY_SHARE: f32 = 0.03;
const STEADY_FRAMES: u8 = 2;
/// The share of its power by which a harmonic may change in a frame, and the same of the whole hum's.
const OWN_CHANGE: f32 = 4e-4;
const COMMON_CHANGE: f32 = 1e-3;
/// Frames overlap, so a partial that is near a harmonic misleads by this many times the change that it makes.
const ERROR_PER_CHANGE: f32 = 20.0;
/// A harmonic this close to a partial of the played note is not measured: in hertz, and as a share.
const CLEARANCE_HZ: f32 = 3.0;
const CLEARANCE_SHARE: f32 = 0.004;

/// Amplitudes are complex, at the newest frame's centre, and scaled so that their square is their power.
#[derive(Clone, Copy, Default)]
struct Harmonic {
    estimate: Complex32,
    variance: f32,
    /// The last frame's amplitude, and its turn from the one before.
    heard: Complex32,
    turn: Complex32,
    /// The recent peak of the power by which frames differ.
    change: f32,
    steady_frames: u8,
}

pub(super) struct Mains {
    nominal_hz: f32,
    pub hertz: f32,
    hertz_variance: f32,
    /// The power of the whole hum, or 0 until some is found.
    pub power: f32,
    harmonics: [Harmonic; HARMONICS],
}

impl Mains {
    pub fn new(nominal_hz: f32) -> Self {
        let harmonics = [Harmonic::default(); HARMONICS];
        Self { nominal_hz, hertz: nominal_hz, hertz_variance: TOLERANCE_HZ.powi(2), power: 0.0, harmonics }
    }

    pub fn amplitudes(&self) -> impl Iterator<Item = Complex32> {
        self.harmonics.iter().map(|harmonic| harmonic.estimate)
    }

    /// Takes a frame, `step_s` after the last, as its amplitude at any frequency.
    pub fn update(&mut self, amplitude_at: impl Fn(f32) -> Complex32, step_s: f32, played_hz: Option<f32>) {
        let is_found = self.power > 0.0;
        let (mut power, mut weights, mut offsets_hz) = (0.0, 0.0, 0.0);
        let count = if is_found { HARMONICS } else { LOW_HARMONICS };
        for (index, harmonic) in self.harmonics[..count].iter_mut().enumerate() {
            let number = (index + 1) as f32;
            let (hertz, radians_per_hz) = (number * self.hertz, TAU * number * step_s);
            let advance = simd::rotation(simd::wrap(hertz * step_s));
            let heard = amplitude_at(hertz);
            let unsteadiness = harmonic.hear(heard, advance);
            harmonic.variance += harmonic.estimate.norm_sqr()
                * (OWN_CHANGE + self.hertz_variance * radians_per_hz.powi(2))
                + COMMON_CHANGE * self.power / number;
            harmonic.variance = harmonic.variance.min(self.power);

            let is_covered = played_hz.is_some_and(|played| {
                (hertz - (hertz / played).round() * played).abs() < CLEARANCE_HZ + CLEARANCE_SHARE * hertz
            });
            let may_be_hum = !is_covered
                && unsteadiness < STEADY_SHARE.powi(2)
                && (QUIETEST_POWER..LOUDEST_POWER).contains(&heard.norm_sqr());
            let offset_hz = may_be_hum.then(|| (harmonic.turn * advance.conj()).arg() / radians_per_hz);
            let offset_hz =
                offset_hz.filter(|offset| (self.hertz + offset - self.nominal_hz).abs() < TOLERANCE_HZ);
            harmonic.steady_frames = offset_hz.map_or(0, |_| harmonic.steady_frames.saturating_add(1));
            let variance = (unsteadiness + 1e-5) / radians_per_hz.powi(2);
            let agrees = |offset: &f32| {
                harmonic.steady_frames >= STEADY_FRAMES
                    && offset.powi(2) < 9.0 * (self.hertz_variance + variance)
                    && (index < LOW_HARMONICS || self.hertz_variance * radians_per_hz.powi(2) < 0.01)
            };
            if let Some(offset_hz) = offset_hz.filter(agrees) {
                (weights, offsets_hz) = (weights + 1.0 / variance, offsets_hz + offset_hz / variance);
                harmonic.estimate = heard;
                harmonic.variance = harmonic.variance.min(harmonic.change);
            } else if !is_covered {
                harmonic.correct();
            }
            harmonic.drop_if_gone();
            power += harmonic.estimate.norm_sqr();
        }
        // With nothing to confirm it, the frequency is doubted more and more, so a wrong one does not last.
        let doubt = if weights > 0.0 { 1.0 } else { 1.2 };
        let variance = (doubt * self.hertz_variance + DRIFT_HZ.powi(2)).min(TOLERANCE_HZ.powi(2));
        self.hertz_variance = 1.0 / (1.0 / variance + weights);
        self.hertz += self.hertz_variance * offsets_hz;
        self.power = power;
        if is_found && power < QUIETEST_POWER {
            *self = Self::new(self.nominal_hz);
        }
    }
}

impl Harmonic {
    /// Moves on by a frame. Returns the power by which that strays from a steady tone's course, over its own.
    fn hear(&mut self, heard: Complex32, advance: Complex32) -> f32 {
        let strayed = (heard - self.heard * self.turn).norm_sqr();
        self.change = (heard - self.heard * advance).norm_sqr().max(0.5 * self.change).max(TINY_POWER);
        let turn = heard * self.heard.conj();
        (self.heard, self.turn) = (heard, turn / (turn.norm_sqr() + TINY_POWER.powi(2)).sqrt());
        self.estimate *= advance;
        (strayed + TINY_POWER) / (heard.norm_sqr() + TINY_POWER)
    }

    fn correct(&mut self) {
        let error = self.heard - self.estimate;
        let gain = self.variance / (self.variance + ERROR_PER_CHANGE * self.change + error.norm_sqr());
        self.estimate += error * gain;
        self.variance *= 1.0 - gain;
    }

    /// Hum stops at once when a hand touches the strings or a gate shuts.
    fn drop_if_gone(&mut self) {
        let power = self.estimate.norm_sqr();
        if power < TINY_POWER {
            self.estimate = Complex32::ZERO;
        } else if self.heard.norm_sqr() < 0.1 * power {
            (self.estimate, self.variance) = (self.heard, power);
        }
    }
}
