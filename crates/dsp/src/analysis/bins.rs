//! The bins of both bands as one row, which is what a voice moves and turns.

use std::ops::Range;

use rustfft::num_complex::Complex32;

use super::partials::Partials;
use crate::timing::Timing;

/// A bin follows its partial with this time constant. When a valley moves, or a partial splits, its
/// bins then fade over and do not jump, which would spread haze. Longer blurs changes of note.
const FOLLOW_S: f64 = 0.0045;

pub(crate) struct Bins {
    /// Each one's own frequency in cycles a hop, and that of what it holds.
    pub centres: Vec<f32>,
    pub cycles: Vec<f32>,
    /// Each one's partial.
    pub owners: Vec<u32>,
    /// The share of the way to its partial that a bin goes in a hop.
    pub share: f32,
    /// For each channel. Those on the wrong side of the crossover are zero.
    pub(super) values: [Vec<Complex32>; 2],
    channels: usize,
    /// Summed over channels.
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
            share: 1.0 - timing.kept_in_a_hop(FOLLOW_S),
            values: [(); 2].map(|()| vec![Complex32::ZERO; count]),
            channels: 0,
            low: 0..0,
            powers: vec![0.0; count],
        }
    }

    /// The values that feed this output.
    pub fn values(&self, output: usize) -> &[Complex32] {
        &self.values[output % self.channels]
    }

    pub(super) fn reset(&mut self) {
        self.channels = 0;
    }

    /// Takes up a new frame's values and partials.
    #[inline(always)]
    pub(super) fn follow(&mut self, partials: &Partials, low: Range<usize>, channels: usize) {
        self.powers.fill(0.0);
        for values in &self.values[..channels] {
            self.powers.iter_mut().zip(values).for_each(|(power, value)| *power += value.norm_sqr());
        }
        self.low = low;
        if std::mem::replace(&mut self.channels, channels) == 0 {
            self.cycles.copy_from_slice(&self.centres);
        }
        let (targets, share) = (partials.cycles(), self.share);
        for (cycles, &owner) in self.cycles.iter_mut().zip(&self.owners) {
            *cycles += share * (targets[owner as usize] - *cycles);
        }
        self.cycles[..self.low.start].fill(0.0);
        // An attack's bins each stand for themselves.
        for picked in &partials.picked {
            self.cycles[picked.bins.clone()].copy_from_slice(&self.centres[picked.bins.clone()]);
        }
    }
}
