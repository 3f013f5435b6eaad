//! Onset detection: pick attacks, timed to the sample.

use crate::math::history::History;
use crate::math::simd;

/// The signal is differenced over this time, which favours the pick's click over the string's tone.
const DIFFERENCE_S: f64 = 0.000_125;
/// An onset is this many times the recent peak.
const JUMP_FACTOR: f32 = 2.0;
/// A chord's beats can reach that too, so whatever would disturb ringing strings waits for a hard onset, of this many.
const HARD_JUMP_FACTOR: f32 = 2.5;
/// The recent peak fades with this time constant. Any quicker, and a low note's every cycle is an onset.
const PEAK_DECAY_S: f64 = 0.06;
/// The recent peak is brought up to date after about this long.
const SPAN_S: f64 = 0.000_67;
/// 76 dB below full scale.
const QUIETEST: f32 = 1.5e-4;

pub(crate) struct OnsetDetector {
    hop: usize,
    spans: usize,
    distance: usize,
    peak: f32,
    decay: f32,
    age: usize,
    hard_age: usize,
}

impl OnsetDetector {
    pub fn new(sample_rate: f64, hop: usize) -> Self {
        let spans = ((hop as f64 / sample_rate / SPAN_S).round() as usize).max(1);
        Self {
            hop,
            spans,
            distance: ((DIFFERENCE_S * sample_rate).round() as usize).max(1),
            peak: QUIETEST,
            decay: (-(hop as f64) / (sample_rate * spans as f64 * PEAK_DECAY_S)).exp() as f32,
            age: usize::MAX,
            hard_age: usize::MAX,
        }
    }

    pub fn reset(&mut self) {
        (self.peak, self.age, self.hard_age) = (QUIETEST, usize::MAX, usize::MAX);
    }

    /// Samples from the latest onset to the end of the newest hop.
    pub fn age(&self) -> usize {
        self.age
    }

    /// Samples from the latest hard onset to the end of the newest hop.
    pub fn hard_age(&self) -> usize {
        self.hard_age
    }

    /// The recent peak of the differenced signal.
    pub fn peak(&self) -> f32 {
        self.peak
    }

    /// Hears the newest hop.
    pub fn listen(&mut self, channels: &[History]) {
        self.age = self.age.saturating_add(self.hop);
        self.hard_age = self.hard_age.saturating_add(self.hop);
        for span in 0..self.spans {
            let (start, end) = (span * self.hop / self.spans, (span + 1) * self.hop / self.spans);
            let (limit, hard_limit) = (self.peak * JUMP_FACTOR, self.peak * HARD_JUMP_FACTOR);
            self.peak = (self.peak * self.decay).max(QUIETEST);
            for channel in channels {
                let samples = channel.latest(self.hop + self.distance);
                let pairs = samples[start..end].iter().zip(&samples[start + self.distance..]);
                let differences = pairs.map(|(old, new)| (new - old).abs());
                let peak = simd::peak(differences.clone());
                for (age, limit) in [(&mut self.age, limit), (&mut self.hard_age, hard_limit)] {
                    if peak > limit && *age > self.hop - start {
                        *age = self.hop
                            - start
                            - differences.clone().take_while(|&difference| difference <= limit).count();
                    }
                }
                self.peak = self.peak.max(peak);
            }
        }
    }
}
