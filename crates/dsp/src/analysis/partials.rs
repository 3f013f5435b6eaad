//! The bands' bins, cut at the valleys into partials.

use std::ops::Range;

use rustfft::num_complex::Complex32;

use super::band::Band;
use super::bend::Bend;
use crate::math::simd::{self, Simd};

/// A partial came with an attack if its power has grown this many times. Less disturbs strings that ring on.
const NEW_POWER: f32 = 5.0;
/// A peak whose frequency lies this far from its bin is most likely another partial's leakage.
const LEAKAGE_HZ: f32 = 75.0;
/// Neighbours with a shallow valley between them draw each other's angles together, which keeps a
/// changing note in one piece. This far apart they pull half as hard; further detunes close strings.
const PULL_HZ: f32 = 10.0;

/// A partial that came with a pick attack, and its bins in the row.
pub(crate) struct Picked {
    pub partial: usize,
    pub bins: Range<usize>,
}

/// The partials of one frame, from the lowest to the highest. The first is whatever has no pitch.
pub(crate) struct Partials {
    count: usize,
    hop_rate: f32,
    /// Each one's frequency in cycles a hop.
    cycles: Vec<f32>,
    /// The power at its peak and at the valley below, on a scale of its own band's.
    powers: Vec<f32>,
    valleys: Vec<f32>,
    /// How much it looks like leakage: 0 for a true partial, and 1 at [`LEAKAGE_HZ`].
    leakage: Vec<f32>,
    /// How hard its lower and its upper neighbour pull it.
    pulls: [Vec<f32>; 2],
    /// Its peak's bin in the row, and the partial that had that bin in the frame before.
    peaks: Vec<u32>,
    parents: Vec<u32>,
    /// Hops from a pick attack to this frame's centre, and the partials that came with it.
    pub attack: Option<f32>,
    pub picked: Vec<Picked>,
    /// Valley, peak, valley and so on, of the band in hand; and how far each partial has turned in the hop.
    extremes: Vec<usize>,
    advances: Vec<Complex32>,
}

impl Partials {
    pub(super) fn new(capacity: usize, hop_rate: f32) -> Self {
        let zeros = || vec![0.0; capacity];
        Self {
            count: 1,
            hop_rate,
            cycles: zeros(),
            powers: zeros(),
            valleys: zeros(),
            leakage: zeros(),
            pulls: [zeros(), zeros()],
            peaks: vec![0; capacity],
            parents: vec![0; capacity],
            attack: None,
            picked: Vec::with_capacity(capacity),
            extremes: vec![0; capacity + 3],
            advances: vec![Complex32::ZERO; capacity],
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

    pub fn pulls(&self) -> [&[f32]; 2] {
        self.pulls.each_ref().map(|pulls| &pulls[..self.count])
    }

    pub fn peaks(&self) -> &[u32] {
        &self.peaks[..self.count]
    }

    pub fn parents(&self) -> &[u32] {
        &self.parents[..self.count]
    }

    pub(super) fn begin(&mut self, attack: Option<f32>) {
        (self.count, self.attack) = (1, attack);
        self.picked.clear();
    }

    /// Adds the low band's partials. The advance of all a partial's bins is steadier than its peak's.
    #[inline(always)]
    pub(super) fn add_low<S: Simd>(
        &mut self,
        simd: S,
        band: &Band,
        bend: &mut Bend,
        bins: Range<usize>,
        owners: &mut [u32],
    ) {
        let new = self.cut(simd, band, bins.clone(), bins.start, owners);
        simd::sum_runs(simd, &owners[bins.clone()], bins.map(|bin| band.advance(bin)), &mut self.advances);
        self.measure(new.clone());
        self.couple(new.clone());
        bend.correct(&mut self.cycles[new]);
    }

    /// Adds the high band's, whose first bin is at `row`. They are many and mostly hiss, so they get less care.
    #[inline(always)]
    pub(super) fn add_high<S: Simd>(
        &mut self,
        simd: S,
        band: &Band,
        bins: Range<usize>,
        row: usize,
        owners: &mut [u32],
    ) {
        let new = self.cut(simd, band, bins, row, owners);
        for (advance, &[_, peak]) in self.advances[new.clone()].iter_mut().zip(self.extremes.as_chunks().0) {
            *advance = band.advance(peak);
        }
        self.measure(new.clone());
        self.pulls.iter_mut().for_each(|pulls| pulls[new.clone()].fill(0.0));
    }

    /// Finds the partials in some bins, and gives each its peak's frequency for now. `owners` has
    /// each bin's partial: of the last frame on the way in, and of this one on the way out.
    #[inline(always)]
    fn cut<S: Simd>(
        &mut self,
        simd: S,
        band: &Band,
        bins: Range<usize>,
        row: usize,
        owners: &mut [u32],
    ) -> Range<usize> {
        let count = simd::find_extremes(simd, &band.power, bins.clone(), &mut self.extremes);
        let (new, owners) = (self.count..self.count + count, &mut owners[row..row + bins.len()]);
        let (regions, cycles_per_bin) =
            (&self.extremes.as_chunks::<2>().0[..count], band.bin_hz / self.hop_rate);
        let links = self.peaks[new.clone()].iter_mut().zip(&mut self.parents[new.clone()]);
        for (&[_, peak], (in_row, parent)) in regions.iter().zip(links) {
            (*in_row, *parent) = ((row + peak - bins.start) as u32, owners[peak - bins.start]);
        }
        owners.fill(0);
        let levels = self.powers[new.clone()].iter_mut().zip(&mut self.valleys[new.clone()]);
        for ((&[start, peak], cycles), (power, valley)) in
            regions.iter().zip(&mut self.cycles[new.clone()]).zip(levels)
        {
            (*cycles, *power, *valley) =
                (peak as i32 as f32 * cycles_per_bin, band.power[peak], band.power[start]);
            owners[start - bins.start] = 1;
        }
        let mut owner = new.start as u32 - 1;
        for is_start in owners {
            owner += *is_start;
            *is_start = owner;
        }
        if self.attack.is_some() {
            for (partial, region) in new.clone().zip(self.extremes.windows(3).step_by(2)) {
                if band.power[region[1]] > NEW_POWER * band.power_before_onset[region[1]] {
                    let bins = row + region[0] - bins.start..row + region[2] - bins.start;
                    self.picked.push(Picked { partial, bins });
                }
            }
        }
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
        // An attack has no steady frequencies, and is no leakage for that.
        self.picked.iter().for_each(|picked| self.leakage[picked.partial] = 0.0);
    }

    /// Neighbours pull by `valley / (sum of peaks) / (1 + (distance / PULL_HZ)^2)`, the weaker one the more.
    #[inline(always)]
    fn couple(&mut self, partials: Range<usize>) {
        let ([down, up], uppers) = (&mut self.pulls, partials.start + 1..partials.end);
        (down[partials.start], up[partials.end - 1]) = (0.0, 0.0);
        let per_cycle = self.hop_rate / PULL_HZ;
        let pairs = self.powers[partials.clone()].windows(2).zip(self.cycles[partials.clone()].windows(2));
        let pulls = up[partials].iter_mut().zip(&mut down[uppers.clone()]);
        for (((powers, cycles), valley), (up, down)) in pairs.zip(&self.valleys[uppers]).zip(pulls) {
            let pull =
                valley / (powers[0] + powers[1]) / (1.0 + (per_cycle * (cycles[1] - cycles[0])).powi(2));
            let balance = (powers[1] / powers[0]).clamp(1e-9, 1e9);
            (*up, *down) = (pull * balance, pull / balance);
        }
    }
}
