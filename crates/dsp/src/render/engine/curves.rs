//! The curves along which one hop fades into the next.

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

/// Each [`Curve`] at each sample of a hop, from 0 toward 1.
pub(super) struct Curves {
    early: Vec<f32>,
    even: Vec<f32>,
    rounded: Vec<f32>,
}

impl Curves {
    pub fn new(hop: usize) -> Self {
        let table = |curve: fn(f32) -> f32| (0..hop).map(|n| curve(n as f32 / hop as f32)).collect();
        Self {
            early: table(|x| (x / EARLY_SHARE).min(1.0)),
            even: table(|x| x),
            rounded: table(|x| hann::rise(x.into())),
        }
    }

    pub fn fades(&self, curve: Curve) -> &[f32] {
        match curve {
            Curve::Early => &self.early,
            Curve::Even => &self.even,
            Curve::Rounded => &self.rounded,
        }
    }
}
