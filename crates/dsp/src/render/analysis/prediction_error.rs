//! How far the low band departs from what was predicted of it.
//!
//! Ringing strings are predicted well. So the error leaps at any onset, however little the level
//! rises: a string picked again, a soft pick under a chord, a hammer-on.

use super::predictor::Predictor;
use crate::math::history::History;
use crate::math::simd;
use crate::timing::{ByResponse, Timing};

/// An onset is an error this many times the recent errors' peak. Less takes a chord's beats for onsets.
const JUMP_FACTOR: ByResponse<f32> = ByResponse { fast: 3.5, slower: 3.0 };
/// It is also this share of the sound's recent peak. Less disturbs ringing strings for a finger's squeak.
const LEAST_SHARE: ByResponse<f32> = ByResponse { fast: 0.07, slower: 0.15 };
/// Both peaks fade with this time constant: slowly enough to outlast a low note's period.
const PEAK_DECAY_S: f64 = 0.04;
/// Errors count as recent only after this many low-band samples, so that a slow onset does not raise its own threshold.
const GRACE_SAMPLES: usize = 16;
/// An error that damping would explain counts this much, since a mute taken for an onset hides the
/// pick that follows. Fast's hop is too short to tell.
const DAMPED_SHARE: ByResponse<f32> = ByResponse { fast: 1.0, slower: 0.3 };
/// 76 dB below full scale.
const QUIETEST: f32 = 1.5e-4;
/// The error's share of the power is averaged over this time.
const MEMORY_S: f64 = 0.03;
/// A share below this shows a predictor that still fits.
const SMALL_SHARE: f32 = 0.04;
/// Keeps what decays out of the denormals.
const NUDGE: f32 = 1e-10;

pub(super) struct PredictionError {
    timing: Timing,
    /// The shares of the peaks, and of the powers, that outlast a hop.
    decay: f32,
    memory: f32,
    /// The size of the newest errors, oldest first.
    errors: [f32; GRACE_SAMPLES + Timing::MAX_LOW_HOP],
    error_peak: f32,
    sound_peak: f32,
    error_power: f32,
    sound_power: f32,
}

impl PredictionError {
    pub fn new(timing: Timing) -> Self {
        Self {
            timing,
            decay: timing.kept_in_a_hop(PEAK_DECAY_S),
            memory: timing.kept_in_a_hop(MEMORY_S),
            errors: [0.0; GRACE_SAMPLES + Timing::MAX_LOW_HOP],
            error_peak: 0.0,
            sound_peak: 0.0,
            error_power: 0.0,
            sound_power: NUDGE * NUDGE,
        }
    }

    pub fn reset(&mut self) {
        *self = Self::new(self.timing);
    }

    /// The error's power over the sound's.
    pub fn share(&self) -> f32 {
        self.error_power / self.sound_power
    }

    pub fn is_small(&self) -> bool {
        self.share() < SMALL_SHARE
    }

    /// Compares the newest hop with the last prediction. Returns the low-band samples since an onset in it.
    pub fn measure(&mut self, channels: &[History], predictor: &Predictor) -> Option<usize> {
        let hop = self.timing.low_hop;
        let [jump, least_share, damped_share] =
            [JUMP_FACTOR, LEAST_SHARE, DAMPED_SHARE].map(|values| self.timing.pick(values));
        self.errors.copy_within(hop..GRACE_SAMPLES + hop, 0);
        let errors = &mut self.errors[GRACE_SAMPLES..GRACE_SAMPLES + hop];
        errors.fill(NUDGE);
        let (mut sound_peak, mut sound_power, mut error_power) = (NUDGE, NUDGE * NUDGE, 0.0);
        for (index, channel) in channels.iter().enumerate() {
            for ((error, sample), predicted) in
                errors.iter_mut().zip(channel.latest(hop)).zip(predictor.prediction(index))
            {
                let damped = sample.clamp(predicted.min(0.0), predicted.max(0.0));
                *error = error.max((sample - damped).abs() + damped_share * (damped - predicted).abs());
                error_power += ((sample - predicted).abs() + NUDGE).powi(2) / channels.len() as f32;
                sound_power += (sample.abs() + NUDGE).powi(2) / channels.len() as f32;
                sound_peak = sound_peak.max(sample.abs());
            }
        }
        self.sound_power = self.sound_power * self.memory + sound_power;
        self.error_power = self.error_power * self.memory + error_power;

        let threshold = (jump * self.error_peak).max(least_share * self.sound_peak).max(QUIETEST);
        let onset = errors.iter().position(|&error| error > threshold).map(|sample| hop - sample);
        let recent = &self.errors[..if onset.is_some() { GRACE_SAMPLES + hop } else { hop }];
        self.error_peak = simd::peak(recent.iter().copied()).max(self.error_peak * self.decay);
        self.sound_peak = sound_peak.max(self.sound_peak * self.decay);
        onset
    }
}
