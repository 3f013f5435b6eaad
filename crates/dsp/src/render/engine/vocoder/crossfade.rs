//! From one frame's centre to the next.

use crate::render::engine::curves::{Curve, Curves};

pub(super) struct Crossfade {
    curves: Curves,
    /// For each output, the hop that follows the last frame's centre.
    overlaps: [Vec<f32>; 2],
}

impl Crossfade {
    pub fn new(hop: usize) -> Self {
        Self { curves: Curves::new(hop), overlaps: [(); 2].map(|()| vec![0.0; hop]) }
    }

    pub fn reset(&mut self) {
        self.overlaps.iter_mut().for_each(|overlap| overlap.fill(0.0));
    }

    /// Adds the hop that leads up to a frame's centre. The frame starts at its centre, and wraps round.
    pub fn add(&mut self, channel: usize, curve: Curve, frame: &[f32], output: &mut [f32]) {
        let overlap = &mut self.overlaps[channel];
        let hop = overlap.len();
        let frames = overlap.iter().zip(&frame[frame.len() - hop..]);
        for ((output, fade), (old, new)) in output.iter_mut().zip(self.curves.fades(curve)).zip(frames) {
            *output += old + fade * (new - old);
        }
        overlap.copy_from_slice(&frame[..hop]);
    }
}
