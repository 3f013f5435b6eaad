//! Harmonic products, for what autocorrelation cannot tell: which octave, and note or chord.

use std::f32::consts::TAU;

const COUNT: usize = 8;
/// Harmonics weaker than this are taken for another string or the body.
const PRESENT_DB: f32 = -20.0;

/// The first harmonics of a period, in dB below the whole sound.
pub(super) struct Harmonics([f32; COUNT]);

impl Harmonics {
    /// Over a whole number of periods, harmonics do not leak into one another, so two periods are enough.
    pub fn of(samples: &[f32], period: f32) -> Self {
        let periods = (samples.len() as f32 / period).floor().clamp(1.0, 4.0);
        let samples = &samples[samples.len().saturating_sub((periods * period).round() as usize)..];
        // Goertzel's recursion, for all the harmonics at once.
        let feedback: [f32; COUNT] =
            std::array::from_fn(|index| 2.0 * (TAU * (index + 1) as f32 / period).cos());
        let (mut last, mut before, mut energy) = ([0.0; COUNT], [0.0; COUNT], 1e-20);
        for sample in samples {
            (last, before) =
                (std::array::from_fn(|index| sample + feedback[index] * last[index] - before[index]), last);
            energy += sample * sample;
        }
        Self(std::array::from_fn(|index| {
            let power =
                last[index].powi(2) + before[index].powi(2) - feedback[index] * last[index] * before[index];
            10.0 * (2.0 * power / (energy * samples.len() as f32)).max(1e-5).log10()
        }))
    }

    /// The harmonic product, as the mean level of these harmonics.
    fn product_db(&self, harmonics: &[usize]) -> f32 {
        harmonics.iter().map(|harmonic| self.0[harmonic - 1]).sum::<f32>() / harmonics.len() as f32
    }

    /// Whether the harmonics are there that a period `divisor` times shorter would lack.
    pub fn outnumber_those_of(&self, divisor: u8) -> bool {
        self.product_db(if divisor == 2 { &[1, 3] } else { &[1, 2, 4] }) > PRESENT_DB
    }

    /// A chord repeats at a period below all its notes, and has no fundamental there. A bass's
    /// fundamental can be nearly as weak, but a bass repeats clearly and has the harmonics above.
    pub fn are_a_chord(&self, clarity: f32) -> bool {
        let is_like_a_string =
            clarity > 0.85 && self.product_db(&[2]).min(self.product_db(&[3, 5, 7])) > PRESENT_DB;
        self.product_db(&[1]) < PRESENT_DB - if is_like_a_string { 8.0 } else { 0.0 }
    }
}
