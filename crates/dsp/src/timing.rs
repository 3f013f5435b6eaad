//! Durations as sample counts.

use std::ops::RangeInclusive;

use crate::control::Response;

/// The sample rates, in hertz, that the shifter and the tracker run at.
pub const SAMPLE_RATES: RangeInclusive<u32> = 8_000..=384_000;

/// A sample rate, in hertz, that the shifter does not run at.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
#[error("a sample rate of {0} Hz is outside the supported {low} to {high} Hz", low = SAMPLE_RATES.start(), high = SAMPLE_RATES.end())]
pub struct SampleRateError(f64);

/// A tuned value that differs at Response = Fast, whose hop and lookahead are much shorter.
pub(crate) struct ByResponse<T> {
    pub fast: T,
    /// At Live and Studio.
    pub slower: T,
}

/// The grid that everything runs on. Once a hop, a frame is taken, centred `lookahead` samples
/// before the newest one, and the hop that ends at that centre is played.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Timing {
    pub sample_rate: f64,
    /// Samples from one frame to the next.
    pub hop: usize,
    /// In samples. It is a whole number of hops, and two at least.
    pub lookahead: usize,
    /// Samples of the low band, which runs near 6 kHz, in one hop.
    pub low_hop: usize,
}

impl Timing {
    /// The low band's rate when the hop needs no rounding. It is never lower.
    const LOW_RATE_HZ: f64 = 6000.0;
    pub const MAX_LOW_HOP: usize = 16;

    pub fn new(sample_rate: f64, response: Response) -> Result<Self, SampleRateError> {
        if !(f64::from(*SAMPLE_RATES.start())..=f64::from(*SAMPLE_RATES.end())).contains(&sample_rate) {
            return Err(SampleRateError(sample_rate));
        }
        Ok(Self::at(sample_rate, response))
    }

    pub fn with_response(&self, response: Response) -> Self {
        Self::at(self.sample_rate, response)
    }

    fn at(sample_rate: f64, response: Response) -> Self {
        let (low_hop, hops_ahead) = match response {
            Response::Fast => (4, 3),
            Response::Live => (16, 2),
            Response::Studio => (16, 5),
        };
        let hop = (sample_rate * low_hop as f64 / Self::LOW_RATE_HZ) as usize;
        Self { sample_rate, hop, lookahead: hop * hops_ahead, low_hop }
    }

    /// Returns the value for this grid's Response.
    pub fn pick<T>(&self, values: ByResponse<T>) -> T {
        if self.low_hop < Self::MAX_LOW_HOP { values.fast } else { values.slower }
    }

    /// Samples by which the hop-by-hop path plays late, with any engine: the vocoder's lookahead, and the hop that
    /// is gathered first. The latency that a host is told is [`Shifter::latency`](crate::Shifter::latency).
    pub fn vocoder_delay(&self) -> usize {
        self.lookahead + self.hop
    }

    pub fn low_rate(&self) -> f64 {
        self.hop_rate() * self.low_hop as f64
    }

    /// Hops in a second.
    pub fn hop_rate(&self) -> f64 {
        self.sample_rate / self.hop as f64
    }

    pub fn hop_ms(&self) -> f32 {
        (1000.0 / self.hop_rate()) as f32
    }

    /// The share of a value that outlasts one hop, if it decays with this time constant.
    pub fn kept_in_a_hop(&self, seconds: f64) -> f32 {
        (-1.0 / self.hop_rate() / seconds).exp() as f32
    }

    pub fn samples(&self, ms: f32) -> usize {
        (f64::from(ms) * self.sample_rate / 1000.0).round() as usize
    }

    pub fn hops(&self, ms: f32) -> usize {
        (f64::from(ms) * self.hop_rate() / 1000.0).round() as usize
    }
}
