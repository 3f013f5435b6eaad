//! The bands' bins, cut at the valleys into partials.

use std::ops::Range;

use rustfft::num_complex::Complex32;

use super::band::Band;
use crate::math::simd::{self, Kernels, LANES};

/// A peak whose frequency lies this far from its bin is most likely another partial's leakage.
const LEAKAGE_HZ: f32 = 50.0;
/// Neighbours with a shallow valley between them draw each other's angles together, which keeps a
/// changing note in one piece. This far apart they pull half as hard; further detunes close strings.
const PULL_HZ: f32 = 10.0;
/// A pull is the share of the way that a partial goes in this time.
const PULL_S: f32 = 0.00267;

/// The partials of one frame, from the lowest to the highest. The first is whatever has no pitch.
pub(crate) struct Partials {
    count: usize,
    /// The index of the high band's first partial.
    first_high: usize,
    hop_rate: f32,
    /// Each one's frequency in cycles a hop.
    cycles: Vec<f32>,
    /// The power at its peak and at the valley below, on a scale of its own band's.
    powers: Vec<f32>,
    valleys: Vec<f32>,
    /// How much it looks like leakage: 0 for a true partial, and 1 at [`LEAKAGE_HZ`].
    leakage: Vec<f32>,
    /// How hard its lower and its upper neighbour pull it.
    pulls_down: Vec<f32>,
    pulls_up: Vec<f32>,
    /// Its peak's bin in the row, and the partial that had that bin in the frame before.
    peaks: Vec<u32>,
    parents: Vec<u32>,
    /// The first bin of each of the low band's partials, and the bin after the last.
    low_edges: Vec<usize>,
    /// The bins of a valley, a peak, the next valley and so on, in the band that is being cut.
    extremes: Vec<usize>,
    /// How far each partial has turned in the hop.
    advances: Vec<Complex32>,
    /// Scratch for each bin's advance and owner.
    bin_advances: Vec<Complex32>,
    new_owners: Vec<u32>,
}

impl Partials {
    pub(super) fn new(capacity: usize, hop_rate: f32) -> Self {
        let zeros = || vec![0.0; capacity];
        Self {
            count: 1,
            first_high: 1,
            hop_rate,
            cycles: zeros(),
            powers: zeros(),
            valleys: zeros(),
            leakage: zeros(),
            pulls_down: zeros(),
            pulls_up: zeros(),
            peaks: vec![0; capacity],
            parents: vec![0; capacity],
            low_edges: vec![0; capacity],
            extremes: vec![0; capacity + 3],
            advances: vec![Complex32::ZERO; capacity],
            bin_advances: vec![Complex32::ZERO; capacity],
            new_owners: vec![0; capacity + LANES],
        }
    }

    pub fn cycles(&self) -> &[f32] {
        &self.cycles[..self.count]
    }

    pub fn powers(&self) -> &[f32] {
        &self.powers[..self.count]
    }

    pub fn leakage(&self) -> &[f32] {
        &self.leakage[..self.count]
    }

    pub fn pulls_down(&self) -> &[f32] {
        &self.pulls_down[..self.count]
    }

    pub fn pulls_up(&self) -> &[f32] {
        &self.pulls_up[..self.count]
    }

    pub fn peaks(&self) -> &[u32] {
        &self.peaks[..self.count]
    }

    pub fn parents(&self) -> &[u32] {
        &self.parents[..self.count]
    }

    /// The indices of the low band's partials that have a pitch.
    pub fn low(&self) -> Range<usize> {
        1..self.first_high
    }

    /// Writes at each low-band partial's index the sum of its bins, from a whole row of them.
    pub fn sum_low(&self, kernels: Kernels, row: &[Complex32], sums: &mut [Complex32]) {
        kernels.sum_runs(&self.low_edges[..self.first_high], row, &mut sums[1..]);
    }

    /// Starts a frame with the low band's partials. The advance of all a partial's bins is steadier than its peak's.
    #[inline(always)]
    pub(super) fn add_low(&mut self, kernels: Kernels, band: &Band, bins: Range<usize>, owners: &mut [u32]) {
        self.count = 1;
        let new = self.cut(kernels, band, bins.clone(), bins.start, owners);
        self.first_high = new.end;
        for (edge, &[valley, _]) in self.low_edges[..=new.len()].iter_mut().zip(self.extremes.as_chunks().0) {
            *edge = valley;
        }
        for (valley, &edge) in self.valleys[new.clone()].iter_mut().zip(&self.low_edges) {
            *valley = band.power[edge];
        }
        band.advances(kernels, bins.start, &mut self.bin_advances[bins]);
        kernels.sum_runs(&self.low_edges[..=new.len()], &self.bin_advances, &mut self.advances[1..]);
        self.measure(new.clone());
        self.couple(new);
    }

    /// The low band's frequencies, to be corrected for a bend.
    pub(super) fn low_cycles_mut(&mut self) -> &mut [f32] {
        &mut self.cycles[1..self.first_high]
    }

    /// Adds the high band's partials, whose first bin has the index `row`. They are many and mostly hiss, so they
    /// get less care.
    #[inline(always)]
    pub(super) fn add_high(
        &mut self,
        kernels: Kernels,
        band: &Band,
        bins: Range<usize>,
        row: usize,
        owners: &mut [u32],
    ) {
        band.advances(kernels, bins.start, &mut self.bin_advances[row..row + bins.len()]);
        let new = self.cut(kernels, band, bins, row, owners);
        simd::gather(&self.bin_advances, &self.peaks[new.clone()], &mut self.advances[new.clone()]);
        self.measure(new.clone());
        self.pulls_down[new.clone()].fill(0.0);
        self.pulls_up[new].fill(0.0);
    }

    /// Finds the partials in some bins, and gives each its peak's frequency for now. `owners` has
    /// each bin's partial: of the last frame on the way in, and of this one on the way out.
    #[inline(always)]
    fn cut(
        &mut self,
        kernels: Kernels,
        band: &Band,
        bins: Range<usize>,
        row: usize,
        owners: &mut [u32],
    ) -> Range<usize> {
        let count = kernels.find_extremes(&band.power, bins.clone(), &mut self.extremes);
        let (new, cycles_per_bin) = (self.count..self.count + count, band.bin_hz / self.hop_rate);
        let (regions, peaks) = (self.extremes.as_chunks::<2>().0, &mut self.peaks[new.clone()]);
        peaks.iter_mut().zip(regions).for_each(|(peak, region)| *peak = region[1] as u32);
        simd::gather(&band.power, peaks, &mut self.powers[new.clone()]);
        for (cycles, peak) in self.cycles[new.clone()].iter_mut().zip(&mut *peaks) {
            (*cycles, *peak) = (*peak as i32 as f32 * cycles_per_bin, *peak + (row - bins.start) as u32);
        }
        simd::gather(owners, peaks, &mut self.parents[new.clone()]);
        // Whole vectors are written, and the next partial writes over what is too much.
        let (mut start, new_owners) = (0, &mut self.new_owners[..]);
        for (&[_, end], owner) in
            self.extremes[1..].as_chunks::<2>().0[..count].iter().zip(new.start as u32..)
        {
            loop {
                new_owners[start..start + LANES].fill(owner);
                start += LANES;
                if start >= end - bins.start {
                    break;
                }
            }
            start = end - bins.start;
        }
        owners[row..row + bins.len()].copy_from_slice(&new_owners[..bins.len()]);
        self.count = new.end;
        new
    }

    /// The instantaneous frequency (Flanagan and Golden, "Phase vocoder", 1966): the peak's own `c`,
    /// plus `wrap(advance - c)`.
    #[inline(always)]
    fn measure(&mut self, partials: Range<usize>) {
        let per_cycle = self.hop_rate / LEAKAGE_HZ;
        let measures = self.cycles[partials.clone()].iter_mut().zip(&mut self.leakage[partials.clone()]);
        for ((cycles, leakage), &advance) in measures.zip(&self.advances[partials]) {
            let is_known = advance.re.abs() + advance.im.abs() > 0.0;
            let offset = simd::wrap(simd::angle_in_turns(advance) - *cycles) * f32::from(is_known);
            (*cycles, *leakage) = (*cycles + offset, (offset * per_cycle).powi(2));
        }
    }

    /// Neighbours pull by `valley / (sum of peaks) / (1 + (distance / PULL_HZ)^2)`, the weaker one the more.
    #[inline(always)]
    fn couple(&mut self, partials: Range<usize>) {
        let (down, up, uppers) = (&mut self.pulls_down, &mut self.pulls_up, partials.start + 1..partials.end);
        (down[partials.start], up[partials.end - 1]) = (0.0, 0.0);
        let (per_cycle, per_hop) = (self.hop_rate / PULL_HZ, 1.0 / (self.hop_rate * PULL_S));
        let pairs = self.powers[partials.clone()].windows(2).zip(self.cycles[partials.clone()].windows(2));
        let pulls = up[partials].iter_mut().zip(&mut down[uppers.clone()]);
        for (((powers, cycles), valley), (up, down)) in pairs.zip(&self.valleys[uppers]).zip(pulls) {
            let pull = per_hop * valley
                / (powers[0] + powers[1])
                / (1.0 + (per_cycle * (cycles[1] - cycles[0])).powi(2));
            let balance = (powers[1] / powers[0]).clamp(1e-9, 1e9);
            (*up, *down) = (pull * balance, pull / balance);
        }
    }
}
