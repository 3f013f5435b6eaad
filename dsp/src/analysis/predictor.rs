//! Linear prediction of the low band's next 60 ms, by Burg's method.

use fearless_simd::{Level, dispatch};

use crate::history::History;
use crate::simd::{self, Burg};

/// In low-band samples: 150 ms. Longer steadies chords and is slower to forget a note.
pub(crate) const HISTORY: usize = 912;
/// Two poles a partial. Fewer cost chords their purity, and more cost CPU.
const ORDER: usize = 256;

pub(super) struct Predictor {
    level: Level,
    burg: Burg,
}

impl Predictor {
    pub fn new() -> Self {
        // Recent samples count for more, so that the model follows the playing.
        let weights: Vec<f32> = (0..HISTORY).map(|age| (1.0 - age as f32 / HISTORY as f32).powi(2)).collect();
        Self { level: Level::new(), burg: Burg::new(&weights, ORDER) }
    }

    /// Fits one model to all the channels, so that they are continued alike.
    pub fn fit(&mut self, channels: &[History]) {
        let histories = channels.iter().map(|channel| channel.latest(HISTORY));
        dispatch!(self.level, simd => self.burg.fit(simd, histories));
    }

    /// Continues the first `heard` samples to the end of the slice.
    pub fn extend(&self, samples: &mut [f32], heard: usize) {
        dispatch!(self.level, simd => simd::extrapolate(simd, self.burg.polynomial(), samples, heard));
    }
}
