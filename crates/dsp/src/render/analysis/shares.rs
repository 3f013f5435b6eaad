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
use crate::listen::{CLAIMANTS, HEARD, HeardNotes};
use crate::math::notes::hertz;
use crate::math::simd;
use crate::timing::Timing;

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
    count: usize,
    /// Each claimant's claim to each partial, and 1 over each partial's sum of those.
    claims: [Vec<f32>; CLAIMANTS],
    is_claiming: [bool; CLAIMANTS],
    scales: Vec<f32>,
    /// For each partial, the note with the greatest claim, and [`Owner::multiple`] or 0.
    owners: Vec<u32>,
    multiples: Vec<f32>,
    scratch: Vec<f32>,
    /// Each note's fundamental, in cycles a hop. Once the owners are found, it is as the note's own partials show it.
    pub fundamentals: [f32; CLAIMANTS],
}

/// The harmonic that is nearest to a frequency, and how many harmonics above it that frequency lies.
struct Nearest {
    harmonic: f32,
    miss: f32,
}

/// Takes a frequency as a multiple of the fundamental.
#[inline(always)]
fn nearest_harmonic(multiple: f32) -> Nearest {
    let unstretched = multiple * (1.0 - (STRETCH * multiple * multiple).min(0.5));
    let harmonic = (unstretched - simd::wrap(unstretched)).max(1.0);
    Nearest { harmonic, miss: unstretched - harmonic }
}

impl NoteShares {
    pub(super) fn new(timing: Timing, capacity: usize) -> Self {
        let zeros = || vec![0.0; capacity];
        Self {
            hop_rate: timing.hop_rate() as f32,
            count: 0,
            claims: std::array::from_fn(|_| vec![UNCLAIMED; capacity]),
            is_claiming: [false; CLAIMANTS],
            scales: zeros(),
            owners: vec![0; capacity],
            multiples: zeros(),
            scratch: zeros(),
            fundamentals: [1.0; CLAIMANTS],
        }
    }

    /// Writes for each partial the sum of the notes' shares, each times its weight.
    #[inline(always)]
    pub fn weigh(&self, weights: &[f32; CLAIMANTS], sums: &mut [f32]) {
        let sums = &mut sums[..self.count];
        sums.fill(0.0);
        for ((claims, &weight), is_claiming) in self.claims.iter().zip(weights).zip(self.is_claiming) {
            if is_claiming && weight > 0.0 {
                sums.iter_mut().zip(claims).for_each(|(sum, claim)| *sum += weight * claim);
            }
        }
        sums.iter_mut().zip(&self.scales).for_each(|(sum, scale)| *sum *= scale);
    }

    /// Returns each partial's owner in turn.
    #[inline(always)]
    pub fn owners(&self) -> impl Iterator<Item = Owner> {
        let owners = self.owners[..self.count].iter().zip(&self.multiples);
        owners.map(|(&note, &multiple)| Owner {
            note: note as usize,
            multiple: (multiple > 0.0).then_some(multiple),
        })
    }

    #[inline(always)]
    pub(super) fn divide(&mut self, partials: &Partials, notes: &HeardNotes) {
        let (cycles, least_tolerance) = (partials.cycles(), TOLERANCE_HZ / self.hop_rate);
        self.count = cycles.len();
        self.is_claiming = std::array::from_fn(|index| notes.get(index).is_none_or(Option::is_some));
        let (totals, strictness) = (&mut self.scales[..self.count], &mut self.scratch[..self.count]);
        totals.fill(UNCLAIMED);
        for (strictness, cycles) in strictness.iter_mut().zip(cycles) {
            *strictness = 1.0 / (least_tolerance + TOLERANCE_SHARE * cycles.abs());
        }
        for ((note, claims), own) in notes.iter().zip(&mut self.claims).zip(&mut self.fundamentals) {
            let Some(note) = note else { continue };
            let (fundamental, strength) =
                (hertz(note.pitch) / self.hop_rate, note.probability.powi(2) * note.level);
            for (claim, (cycles, strictness)) in claims.iter_mut().zip(cycles.iter().zip(&*strictness)) {
                let Nearest { harmonic, miss } = nearest_harmonic(cycles * (1.0 / fundamental));
                let misfit = 1.0 + (miss * fundamental * strictness).powi(2);
                *claim = strength / (harmonic * misfit).powi(2) + 100.0 * UNCLAIMED;
            }
            totals.iter_mut().zip(claims).for_each(|(total, claim)| *total += *claim);
            *own = fundamental;
        }
        totals.iter_mut().for_each(|total| *total = 1.0 / *total);
    }

    /// Finds the note with the greatest claim to each partial. Call it after [`Self::divide`].
    #[inline(always)]
    pub(super) fn find_owners(&mut self, partials: &Partials) {
        // Positive floats order as their bits do, so a claim can carry its note's index in the lowest four.
        const INDEX_BITS: u32 = CLAIMANTS.next_power_of_two() as u32 - 1;
        let owners = &mut self.owners[..self.count];
        owners.fill(0);
        for (claims, index) in
            self.claims.iter().zip(0..).filter(|&(_, index)| self.is_claiming[index as usize])
        {
            owners
                .iter_mut()
                .zip(claims)
                .for_each(|(best, claim)| *best = (claim.to_bits() & !INDEX_BITS | index).max(*best));
        }
        owners.iter_mut().for_each(|owner| *owner &= INDEX_BITS);

        let low = partials.low();
        self.multiples[..self.count].fill(0.0);
        simd::gather(&self.fundamentals, &owners[low.clone()], &mut self.scratch);
        let pairs = partials.cycles()[low.clone()].iter().zip(&self.scratch);
        for (multiple, (cycles, fundamental)) in self.multiples[low].iter_mut().zip(pairs) {
            let Nearest { harmonic, miss } = nearest_harmonic(cycles / fundamental);
            let is_trusted = (harmonic <= TRUSTED_HARMONICS) & (miss.abs() < TRUSTED_SHARE * harmonic);
            *multiple = harmonic * (1.0 + STRETCH * harmonic * harmonic) * f32::from(is_trusted);
        }
        self.refine_fundamentals(partials);
    }

    /// The finder's pitches are some cents out, and late in a bend.
    #[inline(always)]
    fn refine_fundamentals(&mut self, partials: &Partials) {
        let (mut sums, mut weights) = ([0.0; CLAIMANTS], [0.0; CLAIMANTS]);
        for (partial, Owner { note, multiple }) in self.owners().enumerate().take(partials.low().end) {
            if let Some(multiple) = multiple {
                let weight = partials.powers()[partial] * self.claims[note][partial] * self.scales[partial];
                sums[note] += weight * partials.cycles()[partial] / multiple;
                weights[note] += weight;
            }
        }
        for (fundamental, (sum, weight)) in
            self.fundamentals[..HEARD].iter_mut().zip(sums.into_iter().zip(weights))
        {
            *fundamental = if weight > 1e-20 { sum / weight } else { *fundamental };
        }
    }
}
