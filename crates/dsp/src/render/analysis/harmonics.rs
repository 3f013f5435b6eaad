//! Whether the low band's partials are one note's harmonics, and which harmonic each one is.
//!
//! A harmonic sieve: each whole fraction `f0` of the strongest partial's frequency is scored by the
//! mean of `cos(2 pi f / f0)` over the partials. A power chord counts as one note an octave below its root.

use std::ops::Range;

use super::partials::Partials;
use crate::math::simd::{self, LANES};
use crate::timing::Timing;

/// The most partials that are looked at, from the lowest up. A low power chord has about this many.
pub(crate) const MOST_HARMONICS: usize = 3 * LANES;
/// They have at least this share of the strongest one's power.
const LEAST_POWER: f32 = 1e-4;
/// The strongest partial is one of the first this many harmonics.
const CANDIDATES: u8 = 10;
/// A little below a bass's low E, which is also the period of the lowest power chord.
const LOWEST_HZ: f32 = 38.0;
/// Any fraction of the true fundamental scores as well as it does. So each lower candidate gives up this much.
const SUBHARMONIC_COST: f32 = 0.01;
/// Below this range the sound is a chord, and above it a note. Lower detunes chords' strings.
const NOTE_SCORE: Range<f32> = 0.7..0.85;
/// A partial further than this share of the fundamental from a harmonic is none.
const REACH: f32 = 0.25;
/// With a prediction error below this range the sound is steady, and above it the sound is changing.
const CHANGE_DB: Range<f32> = -35.0..-20.0;
/// A note counts as unsettled for this long after its onset, and then less and less for as long again.
const SETTLING_MS: f32 = 100.0;
/// It is unsettled again when its pitch leaves its mean over this time by this share, and wholly at twice that.
const PITCH_MEMORY_S: f64 = 0.05;
const PITCH_MOVEMENT: f32 = 0.005;
/// A fundamental this share away from its mean is another note, and starts the mean over.
const NEW_NOTE: f32 = 0.1;

pub(crate) type Row = [f32; MOST_HARMONICS];

/// A candidate for the note's fundamental.
struct Sieved {
    score: f32,
    /// In cycles a hop, as a mean over its harmonics.
    fundamental: f32,
}

pub(crate) struct Harmonics {
    timing: Timing,
    /// From 0 to 1, how much this is one note that is still changing. Only then do its angles go
    /// astray, and a steady string's partials must keep their own slightly stretched pitches.
    pub strength: f32,
    /// The partials that were looked at, and for each its harmonic's number, how well it fits that, and its amplitude.
    pub partials: Vec<usize>,
    pub numbers: Row,
    pub fits: Row,
    pub weights: Row,
    mean_fundamental: f32,
    pitch_memory: f32,
    unsettled: f32,
}

impl Harmonics {
    pub(super) fn new(timing: Timing) -> Self {
        Self {
            timing,
            strength: 0.0,
            partials: Vec::with_capacity(MOST_HARMONICS),
            numbers: [0.0; MOST_HARMONICS],
            fits: [0.0; MOST_HARMONICS],
            weights: [0.0; MOST_HARMONICS],
            mean_fundamental: f32::MAX,
            pitch_memory: timing.kept_in_a_hop(PITCH_MEMORY_S),
            unsettled: 0.0,
        }
    }

    pub(super) fn reset(&mut self) {
        (self.mean_fundamental, self.unsettled) = (f32::MAX, 0.0);
    }

    /// `error` is the prediction error's share of the power.
    #[inline(always)]
    pub(super) fn find(&mut self, partials: &Partials, error: f32, is_onset: bool) {
        let ramp =
            |value: f32, Range { start, end }: Range<f32>| ((value - start) / (end - start)).clamp(0.0, 1.0);
        self.unsettled =
            if is_onset { 2.0 } else { (self.unsettled - self.timing.hop_ms() / SETTLING_MS).max(0.0) };
        self.strength = ramp(10.0 * error.max(1e-9).log10(), CHANGE_DB);
        if self.strength == 0.0 {
            return;
        }
        let (cycles, strongest) = self.gather(partials);
        let Sieved { score, fundamental } = self.sieve(&cycles, strongest);
        self.strength *= ramp(score, NOTE_SCORE);
        if self.strength == 0.0 {
            return;
        }
        let movement = (fundamental / self.mean_fundamental - 1.0).abs();
        let kept = if movement > NEW_NOTE { 0.0 } else { self.pitch_memory };
        self.mean_fundamental = fundamental + kept * (self.mean_fundamental - fundamental);
        self.unsettled = self.unsettled.max((movement / PITCH_MOVEMENT - 1.0).min(1.0));
        self.strength *= self.unsettled.min(1.0);
        for ((number, fit), cycles) in self.numbers.iter_mut().zip(&mut self.fits).zip(cycles) {
            let miss = simd::wrap(cycles / fundamental);
            *number = cycles / fundamental - miss;
            *fit = (1.0 - (miss / REACH).powi(2)).max(0.0) * number.min(1.0);
        }
    }

    /// Picks the strong partials. Returns their frequencies, and the strongest one's.
    #[inline(always)]
    fn gather(&mut self, partials: &Partials) -> (Row, f32) {
        let (powers, all_cycles) = (&partials.powers()[partials.low()], &partials.cycles()[partials.low()]);
        let (most, lowest) =
            (simd::peak(powers.iter().copied()), 0.75 * LOWEST_HZ / self.timing.hop_rate() as f32);
        let (mut cycles, mut strongest) = ([0.0; MOST_HARMONICS], 0.0);
        self.partials.clear();
        self.weights.fill(0.0);
        for ((partial, &power), &frequency) in partials.low().zip(powers).zip(all_cycles) {
            let index = self.partials.len();
            if power > LEAST_POWER * most && frequency > lowest && index < MOST_HARMONICS {
                self.partials.push(partial);
                (cycles[index], self.weights[index]) = (frequency, power / most);
                strongest = if power == most { frequency } else { strongest };
            }
        }
        self.weights = self.weights.map(f32::sqrt);
        (cycles, strongest)
    }

    /// Returns the best candidate.
    #[inline(always)]
    fn sieve(&self, cycles: &Row, strongest: f32) -> Sieved {
        let total = simd::sum_of::<MOST_HARMONICS>(|n| self.weights[n]);
        let (mut best, mut best_merit) = (Sieved { score: 0.0, fundamental: 1.0 }, 0.0);
        for harmonic in (1..=CANDIDATES).map(f32::from) {
            if strongest / harmonic * (self.timing.hop_rate() as f32) < LOWEST_HZ {
                break;
            }
            let multiples = cycles.map(|cycles| cycles * (harmonic / strongest));
            let mut near = [0.0; MOST_HARMONICS];
            for n in 0..MOST_HARMONICS {
                near[n] = self.weights[n] * (1.0 - (simd::wrap(multiples[n]) / REACH).powi(2)).max(0.0);
            }
            let period =
                simd::sum_of::<MOST_HARMONICS>(|n| near[n] * (multiples[n] - simd::wrap(multiples[n])))
                    / simd::sum_of::<MOST_HARMONICS>(|n| near[n] * cycles[n]);
            let score = simd::sum_of::<MOST_HARMONICS>(
                #[inline(always)]
                |n| self.weights[n] * simd::rotation(simd::wrap(cycles[n] * period)).re,
            ) / total;
            if score - SUBHARMONIC_COST * harmonic > best_merit {
                (best, best_merit) =
                    (Sieved { score, fundamental: 1.0 / period }, score - SUBHARMONIC_COST * harmonic);
            }
        }
        best
    }
}
