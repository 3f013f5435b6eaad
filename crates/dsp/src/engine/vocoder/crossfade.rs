//! From one frame's centre to the next.

use crate::math::hann;

/// The share of a hop over which [`Curve::Early`] fades. Less follows the playing better, and adds haze.
const EARLY_SHARE: f32 = 0.75;

/// Along a straight line, the frames' small errors of frequency cancel.
#[derive(Clone, Copy)]
pub(super) enum Curve {
    /// Straight, and favouring the newer frame, which has heard more.
    Early,
    /// Straight over the whole hop, so that a changing level has no steps.
    Even,
    /// With no corners to tick while a voice leaps.
    Rounded,
}

pub(super) struct Crossfade {
    curves: [Vec<f32>; 3],
    /// For each output, the last frame's hop after its centre, and its gain for the input itself.
    overlaps: [Vec<f32>; 2],
    direct_gains: [f32; 2],
}

impl Crossfade {
    pub fn new(hop: usize) -> Self {
        let curves: [fn(f32) -> f32; 3] = [|x| (x / EARLY_SHARE).min(1.0), |x| x, |x| hann::rise(x.into())];
        Self {
            curves: curves.map(|curve| (0..hop).map(|n| curve(n as f32 / hop as f32)).collect()),
            overlaps: [(); 2].map(|()| vec![0.0; hop]),
            direct_gains: [0.0; 2],
        }
    }

    pub fn reset(&mut self) {
        self.overlaps.iter_mut().for_each(|overlap| overlap.fill(0.0));
        self.direct_gains = [0.0; 2];
    }

    /// Adds the hop that leads up to a frame's centre, which is its first sample, and the input at a gain.
    pub fn add(
        &mut self,
        channel: usize,
        curve: Curve,
        frame: &[f32],
        (input, gain): (&[f32], f32),
        output: &mut [f32],
    ) {
        let (old_gain, overlap) =
            (std::mem::replace(&mut self.direct_gains[channel], gain), &mut self.overlaps[channel]);
        let hop = overlap.len();
        let (frames, fades) = (overlap.iter().zip(&frame[frame.len() - hop..]), &self.curves[curve as usize]);
        for (((output, fade), input), (old, new)) in output.iter_mut().zip(fades).zip(input).zip(frames) {
            *output += old + fade * (new - old) + input * (old_gain + fade * (gain - old_gain));
        }
        overlap.copy_from_slice(&frame[..hop]);
    }
}
