//! Each note's share of each partial.
//!
//! A note with the fundamental `f0` claims a partial at `f`, whose nearest harmonic is number `n`, by
//!
//! ```text
//! probability^2 level / n^2 / (1 + ((f - n f0) / tolerance)^2)^2
//! ```
//!
//! and the shares are the claims over their sum. So a partial that two strings have in common goes mostly
//! to the one for which it is the lower harmonic.

use super::partials::Partials;
use crate::chord::{HEARD, HeardNote};
use crate::math::simd::{self, LANES};
use crate::pitch::hertz;
use crate::timing::Timing;

/// A place for each heard note, and a last one for what none of them claims.
pub(crate) const CLAIMANTS: usize = HEARD + 1;

/// A harmonic may be off by this much: some hertz for the analysis, and a share for the string's stiffness.
const TOLERANCE_HZ: f32 = 4.0;
const TOLERANCE_SHARE: f32 = 0.007;
/// A usual string's harmonic `n` is sharp by this share, times `n^2`.
const STRETCH: f32 = 3e-5;
/// So little that it counts only while no note is heard.
const UNCLAIMED: f32 = 1e-16;
/// Up to this harmonic and this share away from it, a partial's own frequency says how far out of tune it is.
/// That holds for a string that hides in another's harmonics, too.
const TRUSTED_HARMONICS: f32 = 8.0;
const TRUSTED_SHARE: f32 = 0.035;

/// Which harmonic of which note a partial mostly is.
#[derive(Clone, Copy)]
pub(crate) struct Owner {
    pub note: usize,
    /// Its frequency over the note's fundamental, if it is close enough to that to be trusted.
    pub multiple: Option<f32>,
}

pub(crate) struct NoteShares {
    hop_rate: f32,
    /// The partials, rounded up to whole vectors.
    vectors: usize,
    cycles: Vec<Lanes>,
    shares: [Vec<Lanes>; CLAIMANTS],
    is_claiming: [bool; CLAIMANTS],
    /// For each partial, the note with the greatest claim, and [`Owner::multiple`] or 0.
    owners: Vec<[u32; LANES]>,
    multiples: Vec<Lanes>,
    /// Each note's, in cycles a hop, as its own partials show it.
    pub fundamentals: [f32; CLAIMANTS],
}

type Lanes = [f32; LANES];

/// The harmonic nearest to a multiple of the fundamental, and how many harmonics away the multiple is.
#[inline(always)]
fn nearest_harmonic(multiple: f32) -> (f32, f32) {
    let unstretched = multiple * (1.0 - (STRETCH * multiple * multiple).min(0.5));
    let harmonic = (unstretched - simd::wrap(unstretched)).max(1.0);
    (harmonic, unstretched - harmonic)
}

impl NoteShares {
    pub(super) fn new(timing: Timing, capacity: usize) -> Self {
        let zeros = || vec![[0.0; LANES]; capacity.div_ceil(LANES)];
        Self {
            hop_rate: timing.hop_rate() as f32,
            vectors: 0,
            cycles: zeros(),
            shares: std::array::from_fn(|_| zeros()),
            is_claiming: [false; CLAIMANTS],
            owners: vec![[0; LANES]; capacity.div_ceil(LANES)],
            multiples: zeros(),
            fundamentals: [1.0; CLAIMANTS],
        }
    }

    /// Writes for each partial the sum of the notes' shares, each times its weight.
    #[inline(always)]
    pub fn weigh(&self, weights: &[f32; CLAIMANTS], sums: &mut [f32]) {
        let count = sums.len().min(self.vectors * LANES);
        sums[..count].fill(0.0);
        for ((shares, &weight), is_claiming) in self.shares.iter().zip(weights).zip(self.is_claiming) {
            if is_claiming && weight > 0.0 {
                let shares = &shares.as_flattened()[..count];
                sums.iter_mut().zip(shares).for_each(|(sum, share)| *sum += weight * share);
            }
        }
    }

    /// For each partial in turn.
    #[inline(always)]
    pub fn owners(&self) -> impl Iterator<Item = Owner> {
        let owners = self.owners.as_flattened().iter().zip(self.multiples.as_flattened());
        owners.map(|(&note, &multiple)| Owner { note: note as usize, multiple: (multiple > 0.0).then_some(multiple) })
    }

    #[inline(always)]
    pub(super) fn divide(&mut self, partials: &Partials, notes: &[Option<HeardNote>; HEARD]) {
        let count = partials.cycles().len();
        self.vectors = count.div_ceil(LANES);
        self.cycles.as_flattened_mut()[..count].copy_from_slice(partials.cycles());
        self.is_claiming = std::array::from_fn(|place| notes.get(place).is_none_or(Option::is_some));
        let mut strengths = [0.0; HEARD];
        for (place, note) in notes.iter().enumerate() {
            if let Some(note) = note {
                self.fundamentals[place] = hertz(note.pitch) / self.hop_rate;
                strengths[place] = note.probability.powi(2) * note.level;
            }
        }
        for vector in 0..self.vectors {
            self.divide_vector(vector, &strengths);
        }
        self.multiples.as_flattened_mut()[partials.low().end..count].fill(0.0);
        self.refine_fundamentals(partials);
    }

    #[inline(always)]
    fn divide_vector(&mut self, vector: usize, strengths: &[f32; HEARD]) {
        let (cycles, mut tolerances) = (self.cycles[vector], [0.0; LANES]);
        for lane in 0..LANES {
            tolerances[lane] = 1.0 / (TOLERANCE_HZ / self.hop_rate + TOLERANCE_SHARE * cycles[lane].abs());
        }
        let (mut totals, mut greatest) = ([UNCLAIMED; LANES], [UNCLAIMED; LANES]);
        let (mut owners, mut periods) = ([HEARD as u32; LANES], [0.0; LANES]);
        self.shares[HEARD][vector] = totals;
        for (place, &strength) in strengths.iter().enumerate().filter(|(_, strength)| **strength > 0.0) {
            let (fundamental, mut claims) = (self.fundamentals[place], [0.0; LANES]);
            for lane in 0..LANES {
                let (harmonic, miss) = nearest_harmonic(cycles[lane] * (1.0 / fundamental));
                let misfit = 1.0 + (miss * fundamental * tolerances[lane]).powi(2);
                claims[lane] = strength / (harmonic * misfit).powi(2) + 100.0 * UNCLAIMED;
                let is_greatest = claims[lane] > greatest[lane];
                totals[lane] += claims[lane];
                owners[lane] = if is_greatest { place as u32 } else { owners[lane] };
                periods[lane] = if is_greatest { 1.0 / fundamental } else { periods[lane] };
                greatest[lane] = if is_greatest { claims[lane] } else { greatest[lane] };
            }
            self.shares[place][vector] = claims;
        }
        let (mut scales, mut multiples) = ([0.0; LANES], [0.0; LANES]);
        for lane in 0..LANES {
            let (harmonic, miss) = nearest_harmonic(cycles[lane] * periods[lane]);
            let is_trusted = (harmonic <= TRUSTED_HARMONICS) & (miss.abs() < TRUSTED_SHARE * harmonic);
            multiples[lane] = harmonic * (1.0 + STRETCH * harmonic * harmonic) * f32::from(is_trusted);
            scales[lane] = 1.0 / totals[lane];
        }
        (self.owners[vector], self.multiples[vector]) = (owners, multiples);
        for (shares, _) in self.shares.iter_mut().zip(self.is_claiming).filter(|(_, is_claiming)| *is_claiming) {
            (0..LANES).for_each(|lane| shares[vector][lane] *= scales[lane]);
        }
    }

    /// The finder's pitches are some cents out, and late in a bend.
    #[inline(always)]
    fn refine_fundamentals(&mut self, partials: &Partials) {
        let mut sums = [(0.0, 0.0); CLAIMANTS];
        for (partial, Owner { note, multiple }) in self.owners().enumerate().take(partials.low().end) {
            if let Some(multiple) = multiple {
                let weight = partials.powers()[partial] * self.shares[note].as_flattened()[partial];
                sums[note] = (sums[note].0 + weight * partials.cycles()[partial] / multiple, sums[note].1 + weight);
            }
        }
        for (fundamental, (sum, weight)) in self.fundamentals.iter_mut().zip(sums) {
            *fundamental = if weight > 1e-20 { sum / weight } else { *fundamental };
        }
    }
}
