//! A frame as a list of partials, each linked to the one it continues.

use realfft::num_complex::Complex32;

use crate::simd::Grain;

pub(crate) struct Partials {
    /// Each partial's frequency in cycles a hop, from the lowest to the highest.
    pub cycles: Vec<f32>,
    /// Each one's place in the frame before.
    pub parents: Vec<usize>,
    /// Where each one's region ends, in this frame and the one before.
    tops_hz: Vec<f32>,
    previous_tops_hz: Vec<f32>,
    /// For each channel, the sound of the partials.
    grains: [Vec<Grain>; 2],
    channels: usize,
}

impl Partials {
    /// Every partial and grain has a bin of its own, so `bins` bounds both.
    pub(super) fn new(bins: usize) -> Self {
        Self {
            cycles: Vec::with_capacity(bins),
            parents: Vec::with_capacity(bins),
            tops_hz: Vec::with_capacity(bins),
            previous_tops_hz: Vec::with_capacity(bins),
            grains: [(); 2].map(|()| Vec::with_capacity(bins)),
            channels: 1,
        }
    }

    pub fn channels(&self) -> usize {
        self.channels
    }

    /// The grains that feed this output.
    pub fn grains(&self, output: usize) -> &[Grain] {
        &self.grains[output % self.channels]
    }

    pub(super) fn forget(&mut self) {
        self.tops_hz.clear();
    }

    pub(super) fn begin(&mut self, channels: usize) {
        std::mem::swap(&mut self.tops_hz, &mut self.previous_tops_hz);
        self.tops_hz.clear();
        self.cycles.clear();
        self.parents.clear();
        self.grains.iter_mut().for_each(Vec::clear);
        self.channels = channels;
    }

    /// Adds the next partial up. It continues the one in whose region its peak lies.
    #[inline]
    pub(super) fn add(&mut self, peak_hz: f32, top_hz: f32, cycles: f32) {
        let mut parent = self.parents.last().copied().unwrap_or(0);
        while parent + 1 < self.previous_tops_hz.len() && self.previous_tops_hz[parent] <= peak_hz {
            parent += 1;
        }
        self.parents.push(parent);
        self.tops_hz.push(top_hz);
        self.cycles.push(cycles);
    }

    /// Adds some bins to the newest partial.
    #[inline]
    pub(super) fn add_grain(&mut self, channel: usize, first_bin: i32, bins: &[Complex32]) {
        self.grains[channel].push(Grain::new(self.cycles.len() - 1, first_bin, bins));
    }
}
