//! A frame as a list of partials, each linked to the one it continues.

use realfft::num_complex::Complex32;

use super::band::Region;
use crate::simd::Grain;

pub(crate) struct Partials {
    /// Each partial's frequency in cycles a hop, from the lowest to the highest.
    pub cycles: Vec<f32>,
    /// Each one's power, on a scale of its own band's.
    pub powers: Vec<f32>,
    /// Each one's place in the frame before.
    pub parents: Vec<usize>,
    /// Hops from a pick attack to this frame's centre, and the partials that came with it.
    pub attack: Option<f32>,
    pub picked: Vec<usize>,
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
            powers: Vec::with_capacity(bins),
            parents: Vec::with_capacity(bins),
            attack: None,
            picked: Vec::with_capacity(bins),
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

    pub(super) fn begin(&mut self, channels: usize, attack: Option<f32>) {
        std::mem::swap(&mut self.tops_hz, &mut self.previous_tops_hz);
        self.tops_hz.clear();
        self.cycles.clear();
        self.powers.clear();
        self.parents.clear();
        self.grains.iter_mut().for_each(Vec::clear);
        self.picked.clear();
        (self.channels, self.attack) = (channels, attack);
    }

    /// Adds the next partial up. It continues the one in whose region its peak lies.
    #[inline]
    pub(super) fn add(&mut self, region: &Region, bin_hz: f32) {
        let peak_hz = region.peak as f32 * bin_hz;
        if self.attack.is_some() && region.is_new {
            self.picked.push(self.cycles.len());
        }
        let mut parent = self.parents.last().copied().unwrap_or(0);
        while parent + 1 < self.previous_tops_hz.len() && self.previous_tops_hz[parent] <= peak_hz {
            parent += 1;
        }
        self.parents.push(parent);
        self.tops_hz.push((region.bins.end as f32 - 0.5) * bin_hz);
        self.cycles.push(region.cycles);
        self.powers.push(region.power);
    }

    /// Adds some bins to the newest partial.
    #[inline]
    pub(super) fn add_grain(&mut self, channel: usize, first_bin: i32, bins: &[Complex32]) {
        self.grains[channel].push(Grain::new(self.cycles.len() - 1, first_bin, bins));
    }
}
