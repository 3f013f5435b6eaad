//! The input near 12 kHz, whole and in bands. A body's thump drowns a new note in the bass, and fret
//! buzz in the treble, but seldom in every band at once.

use super::hum::HumCanceller;
use crate::input::Decimator;
use crate::math::history::History;
use crate::math::simd::rows::{self, Row};
use crate::math::svf::{Shape, StateVariableFilter};
use crate::timing::Timing;

/// A [`Row`] has one value for the whole sound, and then one for each band from low to high.
pub(super) const BANDS: usize = rows::WIDTH;

/// Below the lowest note. DC and rumble correlate at every lag.
const RUMBLE_HZ: f64 = 25.0;
/// An octave apart in the bass, and a little closer above.
const EDGES_HZ: [f64; BANDS - 2] = [130.0, 260.0, 480.0, 850.0, 1450.0, 2400.0];
/// The decimator's cut-off, which leaves it room to fall before half of 12 kHz. At low sample rates
/// it is this share of the rate, for the same reason.
const TOP_HZ: f64 = 4600.0;
const TOP_SHARE: f64 = 0.35;
/// Over three periods of the lowest note.
const WHOLE_SAMPLES: usize = 1600;

pub(super) struct Bands {
    hop: usize,
    decimator: Decimator,
    rumble: StateVariableFilter,
    pub hum: HumCanceller,
    /// The whole sound, without rumble or hum.
    pub whole: History,
    /// Each takes a band off the bottom of what the one before left: two low-passes and two high-passes.
    splits: [[StateVariableFilter; 4]; BANDS - 2],
    rows: History,
}

impl Bands {
    /// Keeps `memory` rows, and makes `hop` of each hop.
    pub fn new(timing: Timing, hop: usize, memory: usize) -> Self {
        let filter = |shape: Shape, hertz: f64| {
            let mut filter = StateVariableFilter::default();
            filter.tune(shape, hertz, timing.hop_rate() * hop as f64);
            filter
        };
        let (low, high) = (Shape::LowPass, Shape::HighPass);
        Self {
            hop,
            decimator: Decimator::new(timing, hop, TOP_HZ.min(TOP_SHARE * timing.sample_rate)),
            rumble: filter(high, RUMBLE_HZ),
            hum: HumCanceller::new((timing.hop_rate() * hop as f64) as f32),
            whole: History::new(WHOLE_SAMPLES),
            splits: EDGES_HZ.map(|edge| [low, low, high, high].map(|shape| filter(shape, edge))),
            rows: History::new(memory * BANDS),
        }
    }

    pub fn reset(&mut self) {
        self.filters().for_each(StateVariableFilter::reset);
        self.hum.reset();
        self.whole.reset();
        self.rows.reset();
    }

    fn filters(&mut self) -> impl Iterator<Item = &mut StateVariableFilter> {
        self.splits.as_flattened_mut().iter_mut().chain([&mut self.rumble])
    }

    /// Takes the newest hop of the channels' mean.
    pub fn listen(&mut self, channels: &[History]) {
        let mut hop = [0.0; 2 * Timing::MAX_LOW_HOP];
        channels.iter().for_each(|channel| self.decimator.add_hop(channel, &mut hop));
        let hop = &mut hop[..self.hop];
        for (sample, n) in hop.iter_mut().zip(0..) {
            // The noise keeps silence and DC out of the denormals.
            *sample =
                self.rumble.filter(*sample / channels.len() as f32) + 1e-8 * crate::math::noise::white(n);
        }
        self.hum.cancel(hop);
        self.whole.push(hop);
        for mut rest in hop.iter().copied() {
            let mut row = [rest; BANDS];
            for (band, [low, lower, high, higher]) in row[1..].iter_mut().zip(&mut self.splits) {
                (*band, rest) = (lower.filter(low.filter(rest)), higher.filter(high.filter(rest)));
            }
            row[BANDS - 1] = rest;
            self.rows.push(&row);
        }
        self.filters().for_each(StateVariableFilter::flush);
    }

    /// The newest `count` rows, oldest first.
    #[inline(always)]
    pub fn latest(&self, count: usize) -> &[Row] {
        self.rows.latest(count * BANDS).as_chunks().0
    }
}
