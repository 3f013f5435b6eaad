//! The part of the voices that is the input itself: an unshifted root, and the notes of a chord that do not move.
//! The vocoder only says how much of the input that is, and it is added here.

use super::buses::Buses;
use super::curves::{Curve, Curves};
use crate::input::InputHistory;

/// The left and right gains of the input in each bus at the end of a hop, and the curve that leads to them.
#[derive(Clone, Copy)]
pub(super) struct UnshiftedGains {
    pub all: [f32; 2],
    pub root: [f32; 2],
    pub curve: Curve,
}

impl UnshiftedGains {
    const SILENT: Self = Self { all: [0.0; 2], root: [0.0; 2], curve: Curve::Even };
}

pub(super) struct Unshifted {
    curves: Curves,
    last: UnshiftedGains,
}

impl Unshifted {
    pub fn new(hop: usize) -> Self {
        Self { curves: Curves::new(hop), last: UnshiftedGains::SILENT }
    }

    pub fn reset(&mut self) {
        self.last = UnshiftedGains::SILENT;
    }

    /// Adds a hop of the input, in step with the voices, and fading from the last hop's gains to these.
    pub fn add(&mut self, input: &InputHistory, gains: UnshiftedGains, buses: Buses) {
        let (last, fades) = (std::mem::replace(&mut self.last, gains), self.curves.fades(gains.curve));
        for (bus, from, to) in [(buses.all, last.all, gains.all), (buses.root, last.root, gains.root)] {
            for (channel, ((output, from), to)) in bus.iter_mut().zip(from).zip(to).enumerate() {
                if from != 0.0 || to != 0.0 {
                    for ((output, sample), fade) in output.iter_mut().zip(input.played(channel)).zip(fades) {
                        *output += sample * (from + fade * (to - from));
                    }
                }
            }
        }
    }
}
