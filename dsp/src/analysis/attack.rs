//! Pick attacks, timed to the sample.

use crate::history::History;

/// The signal is differenced over this time, which favours the pick's click over the string's tone.
const SPAN_S: f64 = 0.000_125;
/// An attack is this many times the recent peak.
const JUMP: f32 = 2.0;
/// The recent peak fades with this time constant. Any quicker, and a low note's every cycle is an attack.
const PEAK_DECAY_S: f64 = 0.06;
/// The recent peak is brought up to date this many times a hop.
const STRETCHES: usize = 4;
/// 76 dB below full scale.
const QUIETEST: f32 = 1.5e-4;

pub(crate) struct AttackDetector {
    hop: usize,
    span: usize,
    peak: f32,
    decay: f32,
    age: usize,
}

impl AttackDetector {
    pub fn new(sample_rate: f64, hop: usize) -> Self {
        Self {
            hop,
            span: ((SPAN_S * sample_rate).round() as usize).max(1),
            peak: QUIETEST,
            decay: (-(hop as f64) / (sample_rate * STRETCHES as f64 * PEAK_DECAY_S)).exp() as f32,
            age: usize::MAX,
        }
    }

    pub fn reset(&mut self) {
        (self.peak, self.age) = (QUIETEST, usize::MAX);
    }

    /// Samples from the latest attack to the end of the newest hop.
    pub fn age(&self) -> usize {
        self.age
    }

    /// The recent peak of what attacks are looked for in.
    pub fn peak(&self) -> f32 {
        self.peak
    }

    /// Hears the newest hop.
    pub fn listen(&mut self, channels: &[History]) {
        self.age = self.age.saturating_add(self.hop);
        for stretch in 0..STRETCHES {
            let (start, end) = (stretch * self.hop / STRETCHES, (stretch + 1) * self.hop / STRETCHES);
            let limit = self.peak * JUMP;
            self.peak = (self.peak * self.decay).max(QUIETEST);
            for channel in channels {
                let samples = channel.latest(self.hop + self.span);
                let pairs = samples[start..end].iter().zip(&samples[start + self.span..]);
                let differences = pairs.map(|(old, new)| (new - old).abs());
                // Positive floats order as their bits do, and whole-number maxima vectorise.
                let peak = f32::from_bits(differences.clone().map(f32::to_bits).fold(0, u32::max));
                if peak > limit && self.age > self.hop - start {
                    self.age =
                        self.hop - start - differences.take_while(|&difference| difference <= limit).count();
                }
                self.peak = self.peak.max(peak);
            }
        }
    }
}
