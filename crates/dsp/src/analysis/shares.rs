//! Each note's share of each partial.
//!
//! A note with the fundamental `f0` claims a partial at `f`, whose nearest harmonic is number `n`, by
//!
//! ```text
//! strength / n^2 / (1 + ((f - n f0) / tolerance)^2)^2
//! ```
//!
//! and the shares are the claims over their sum. So a partial that two strings have in common goes mostly
//! to the one for which it is the lower harmonic.

use super::partials::Partials;
use crate::chord::{HEARD, HeardNote};
use crate::math::simd;
use crate::pitch::hertz;
use crate::timing::Timing;

/// A place for each heard note, and a last one for what none of them claims.
pub(crate) const CLAIMANTS: usize = HEARD + 1;

/// A harmonic may be off by this much: some hertz for the analysis, and a share for the string's stiffness.
const TOLERANCE_HZ: f32 = 4.0;
const TOLERANCE_SHARE: f32 = 0.01;
/// A usual string's harmonic `n` is sharp by this share, times `n^2`.
const STRETCH: f32 = 3e-5;
/// A note's strength is its probability to the first power, times its level to the second.
const POWERS: [f32; 2] = [2.0, 1.0];
const SLOPE: f32 = 2.0;
const SHARP: f32 = 1.0;
/// So little that it counts only while no note is heard.
const UNCLAIMED: f32 = 1e-16;
/// Up to this harmonic and this share away from it, a partial's own frequency says how far out of tune it is.
/// That holds for a string that hides in another's harmonics, too.
const TRUSTED_HARMONICS: f32 = 8.0;
const TRUSTED_SHARE: f32 = 0.035;

pub(crate) struct NoteShares {
    hop_rate: f32,
    count: usize,
    shares: [Vec<f32>; CLAIMANTS],
    is_claiming: [bool; CLAIMANTS],
    totals: Vec<f32>,
    /// For each partial: the greatest claim, whose that is, and the fundamental that it implies, or 0.
    greatest: Vec<f32>,
    owners: Vec<u32>,
    implied: Vec<f32>,
    /// Each note's, in cycles a hop, as its own partials show it.
    pub fundamentals: [f32; CLAIMANTS],
}

impl NoteShares {
    pub(super) fn new(timing: Timing, capacity: usize) -> Self {
        let zeros = || vec![0.0; capacity];
        Self {
            hop_rate: timing.hop_rate() as f32,
            count: 0,
            shares: std::array::from_fn(|_| zeros()),
            is_claiming: [false; CLAIMANTS],
            totals: zeros(),
            greatest: zeros(),
            owners: vec![0; capacity],
            implied: zeros(),
            fundamentals: [1.0; CLAIMANTS],
        }
    }

    /// Writes for each partial the sum of the notes' shares, each times its weight.
    #[inline(always)]
    pub fn weigh(&self, weights: &[f32; CLAIMANTS], sums: &mut [f32]) {
        sums[..self.count].fill(0.0);
        for ((shares, &weight), is_claiming) in self.shares.iter().zip(weights).zip(self.is_claiming) {
            if is_claiming && weight > 0.0 {
                sums.iter_mut().zip(&shares[..self.count]).for_each(|(sum, share)| *sum += weight * share);
            }
        }
    }

    /// For each partial, the note with the greatest share, and the fundamental that it has by this partial.
    #[inline(always)]
    pub fn owners(&self) -> impl Iterator<Item = (usize, f32)> {
        self.owners[..self.count].iter().zip(&self.implied).map(|(&owner, &implied)| {
            (owner as usize, if implied > 0.0 { implied } else { self.fundamentals[owner as usize] })
        })
    }

    #[inline(always)]
    pub(super) fn divide(&mut self, partials: &Partials, notes: &[Option<HeardNote>; HEARD]) {
        let (cycles, count) = (partials.cycles(), partials.cycles().len());
        self.count = count;
        for row in [&mut self.shares[HEARD], &mut self.totals, &mut self.greatest] {
            row[..count].fill(UNCLAIMED);
        }
        self.owners[..count].fill(HEARD as u32);
        self.implied[..count].fill(0.0);
        self.is_claiming = std::array::from_fn(|place| notes.get(place).is_none_or(Option::is_some));
        for (place, note) in notes.iter().enumerate() {
            if let Some(note) = note {
                self.claim(place, note, cycles);
            }
        }
        self.totals[..count].iter_mut().for_each(|total| *total = 1.0 / *total);
        for (shares, _) in self.shares.iter_mut().zip(self.is_claiming).filter(|(_, is_claiming)| *is_claiming) {
            shares[..count].iter_mut().zip(&self.totals).for_each(|(share, scale)| *share *= scale);
        }
        self.implied[partials.low().end..count].fill(0.0);
        self.refine_fundamentals(partials);
    }

    #[inline(always)]
    fn claim(&mut self, place: usize, note: &HeardNote, cycles: &[f32]) {
        let fundamental = hertz(note.pitch) / self.hop_rate;
        self.fundamentals[place] = fundamental;
        let strength = note.probability.powf(POWERS[0]) * note.level.powf(POWERS[1]);
        let (least_tolerance, count) = (TOLERANCE_HZ / self.hop_rate, cycles.len());
        let (claims, totals) = (&mut self.shares[place][..count], &mut self.totals[..count]);
        let (greatest, owners, implied) =
            (&mut self.greatest[..count], &mut self.owners[..count], &mut self.implied[..count]);
        let (tolerance_share, stretch, slope, sharp) = (TOLERANCE_SHARE, STRETCH, SLOPE, SHARP);
        for partial in 0..count {
            let frequency = cycles[partial].abs();
            let multiple = frequency / fundamental;
            let unstretched = multiple / (1.0 + stretch * multiple * multiple);
            let harmonic = (unstretched - simd::wrap(unstretched)).max(1.0);
            let miss = unstretched - harmonic;
            let misfit = 1.0 + (miss * fundamental / (least_tolerance + tolerance_share * frequency)).powi(2);
            let claim = (strength / harmonic.powf(slope) / (misfit * misfit)).powf(sharp).max(1e-14);
            let is_trusted = (harmonic <= TRUSTED_HARMONICS) & (miss.abs() < TRUSTED_SHARE * harmonic);
            let own = fundamental * unstretched / harmonic * f32::from(is_trusted);
            let is_greatest = claim > greatest[partial];
            (claims[partial], totals[partial]) = (claim, totals[partial] + claim);
            owners[partial] = if is_greatest { place as u32 } else { owners[partial] };
            implied[partial] = if is_greatest { own } else { implied[partial] };
            greatest[partial] = if is_greatest { claim } else { greatest[partial] };
        }
    }

    /// The finder's pitches are some cents out, and late in a bend.
    #[inline(always)]
    fn refine_fundamentals(&mut self, partials: &Partials) {
        let mut sums = [(0.0, 0.0); CLAIMANTS];
        for partial in partials.low().filter(|&partial| self.implied[partial] > 0.0) {
            let owner = self.owners[partial] as usize;
            let weight = partials.powers()[partial] * self.shares[owner][partial];
            sums[owner] = (sums[owner].0 + weight * self.implied[partial], sums[owner].1 + weight);
        }
        for (fundamental, (sum, weight)) in self.fundamentals.iter_mut().zip(sums) {
            *fundamental = if weight > 1e-20 { sum / weight } else { *fundamental };
        }
    }
}
