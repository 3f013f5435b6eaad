//! The bins of both bands as one row, which is what a voice moves and turns.

use std::ops::Range;

use rustfft::num_complex::Complex32;

use super::partials::Partials;
use crate::math::simd::{self, Kernels};
use crate::timing::{ByResponse, Timing};

/// A bin follows its partial with this time constant. When a valley moves, or a partial splits, its
/// bins then fade over and do not jump, which would spread haze. Longer blurs changes of note.
const FOLLOW_S: ByResponse<f64> = ByResponse { fast: 0.013, slower: 0.0065 };

pub(crate) struct Bins {
    /// Each bin's centre frequency, and the frequency of what it holds, in cycles a hop.
    pub centres: Vec<f32>,
    pub cycles: Vec<f32>,
    /// Each bin's partial, and that partial's frequency.
    pub owners: Vec<u32>,
    targets: Vec<f32>,
    /// The share of the way to its partial that a bin goes in a hop.
    pub share: f32,
    /// Each channel's bins. Those on the wrong side of the crossover are zero.
    pub(super) values: [Vec<Complex32>; 2],
    /// For each channel, the sum of each partial's values.
    sums: [Vec<Complex32>; 2],
    /// The number of distinct channels, or zero if there is no frame.
    channels: usize,
    /// Each low-band bin's power, summed over channels.
    pub powers: Vec<f32>,
    /// The low band's bins that have a pitch.
    pub low: Range<usize>,
}

impl Bins {
    pub(super) fn new(centres: Vec<f32>, timing: Timing) -> Self {
        let count = centres.len();
        Self {
            centres,
            cycles: vec![0.0; count],
            owners: vec![0; count],
            targets: vec![0.0; count],
            share: 1.0 - timing.kept_in_a_hop(timing.pick(FOLLOW_S)),
            values: [(); 2].map(|()| vec![Complex32::ZERO; count]),
            sums: [(); 2].map(|()| vec![Complex32::ZERO; count]),
            channels: 0,
            low: 0..0,
            powers: vec![0.0; count],
        }
    }

    /// The values that feed this output.
    pub fn values(&self, output: usize) -> &[Complex32] {
        &self.values[output % self.channels]
    }

    pub fn channels(&self) -> usize {
        self.channels
    }

    /// A low-band partial's complex amplitude at the frame's centre, on the left and the right. It is known during
    /// attacks.
    #[inline(always)]
    pub fn amplitudes(&self, partial: usize) -> [Complex32; 2] {
        [self.sums[0][partial], self.sums[usize::from(self.channels == 2)][partial]]
    }

    pub(super) fn reset(&mut self) {
        self.channels = 0;
    }

    /// Clears what may be read before it is written: the frequencies by a swell's first frame, and
    /// the sums by a ringing partial that has crossed into the high band.
    pub(super) fn forget(&mut self) {
        self.cycles.fill(0.0);
        self.sums.iter_mut().for_each(|sums| sums.fill(Complex32::ZERO));
    }

    /// Takes up a new frame's values and partials.
    #[inline(always)]
    pub(super) fn follow(&mut self, partials: &Partials, low: Range<usize>, channels: usize) {
        let powers = &mut self.powers[..low.end];
        powers.fill(0.0);
        for values in &self.values[..channels] {
            powers.iter_mut().zip(values).for_each(|(power, value)| *power += value.norm_sqr());
        }
        self.low = low;
        if std::mem::replace(&mut self.channels, channels) == 0 {
            self.cycles.copy_from_slice(&self.centres);
        }
        let share = self.share;
        simd::gather(partials.cycles(), &self.owners, &mut self.targets);
        self.cycles
            .iter_mut()
            .zip(&self.targets)
            .for_each(|(cycles, target)| *cycles += share * (target - *cycles));
        self.cycles[..self.low.start].fill(0.0);
    }

    /// Adds up the bins of each partial of the low band, for [`Self::amplitudes`].
    pub(super) fn sum_partials(&mut self, kernels: Kernels, partials: &Partials) {
        for (sums, values) in self.sums.iter_mut().zip(&self.values).take(self.channels) {
            partials.sum_low(kernels, values, sums);
        }
    }
}
