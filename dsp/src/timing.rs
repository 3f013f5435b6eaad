//! Durations as sample counts.

use crate::Response;

/// The grid that everything runs on. Once a hop, a frame is taken, centred `lookahead` samples
/// before the newest one, and the hop that ends at that centre is played.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Timing {
    pub sample_rate: f64,
    pub hop: usize,
    /// A whole number of hops, and two at least.
    pub lookahead: usize,
    /// Samples of the low band, which runs near 6 kHz, in one hop.
    pub low_hop: usize,
}

impl Timing {
    /// The low band's rate when the hop needs no rounding. It is never lower.
    const LOW_RATE: f64 = 6000.0;

    pub fn new(sample_rate: f64, response: Response) -> Self {
        let (low_hop, hops_ahead) = match response {
            Response::Fast => (8, 3),
            Response::Live => (16, 2),
            Response::Studio => (16, 5),
        };
        let hop = (sample_rate * low_hop as f64 / Self::LOW_RATE) as usize;
        Self { sample_rate, hop, lookahead: hop * hops_ahead, low_hop }
    }

    pub fn latency(&self) -> usize {
        self.lookahead + self.hop
    }

    pub fn low_rate(&self) -> f64 {
        self.hop_rate() * self.low_hop as f64
    }

    /// Hops in a second.
    pub fn hop_rate(&self) -> f64 {
        self.sample_rate / self.hop as f64
    }

    pub fn samples(&self, ms: f32) -> usize {
        (f64::from(ms) * self.sample_rate / 1000.0).round() as usize
    }

    pub fn hops(&self, ms: f32) -> usize {
        (f64::from(ms) * self.hop_rate() / 1000.0).round() as usize
    }
}
