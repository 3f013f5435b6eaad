//! Linear prediction (LPC) of the low band's next 80 ms:
//!
//! ```text
//! x(n) = -a(1) x(n - 1) - ... - a(ORDER) x(n - ORDER)
//! ```
//!
//! The coefficients come from Burg's method (J. P. Burg, "Maximum entropy spectral analysis", 1975),
//! whose filter is always stable, so that a prediction dies away and never swells.

use crate::math::hann;
use crate::math::history::History;
use crate::math::simd::{self, Burg, Kernels};
use crate::timing::{ByResponse, Timing};

/// In low-band samples: 96 ms. Longer steadies chords, and costs CPU.
pub(super) const HISTORY: usize = 576;
/// Two poles a partial. Fewer cost chords their purity, and more cost CPU.
const ORDER: usize = 240;
/// A sample counts in the fit by its recency to this power. At 0 the model clings to notes that have
/// ended, and at 1 too little of the history counts to part close strings.
const RECENCY: f32 = 0.6;
/// The newest samples fade into the fit. A hard edge makes its frequencies flutter with the waveform's phase.
const TAPER_SAMPLES: f64 = 16.0;
/// The predictor is fitted anew after this many samples. Twice as often gains little for its
/// CPU, and any less often adds haze.
const REFIT_SAMPLES: usize = 32;
/// While it predicts well, this is often enough. But at Fast, the leap at a later fit would be heard.
const STEADY_REFIT_SAMPLES: ByResponse<usize> = ByResponse { fast: REFIT_SAMPLES, slower: 64 };
/// The share of the last prediction that is kept over one refit. It steadies the frame, which
/// takes haze away, but more clings to notes that have ended.
const STEADYING: ByResponse<f32> = ByResponse { fast: 0.3, slower: 0.2 };
/// Samples over which that share fades in, so that the prediction joins the heard samples smoothly.
const STEADYING_RISE_SAMPLES: f64 = 3.0;
/// Between fits, only this many samples are predicted anew, and the last prediction fades in over
/// the end of them. Further on, the window makes a newer one count for nothing.
const RENEWED_SAMPLES: ByResponse<usize> = ByResponse { fast: 192, slower: 128 };
const RENEWED_FALL_SAMPLES: f64 = 64.0;

/// The samples that are predicted at the longest lookahead. At shorter ones there are more.
pub(super) const LEAST_PREDICTED: usize = 448;

pub(super) struct Predictor {
    kernels: Kernels,
    burg: Burg,
    timing: Timing,
    since_fit: usize,
    /// The share of the last prediction that is kept at each sample: after a fit, and between fits.
    kept_after_fit: Vec<f32>,
    kept_between_fits: Vec<f32>,
    /// Each channel's last prediction, and how many channels had one.
    previous: [Vec<f32>; 2],
    previous_channels: usize,
    channels: usize,
}

impl Predictor {
    /// Predicts `length` samples, once every hop.
    pub fn new(timing: Timing, length: usize) -> Self {
        let weight = |age: usize| {
            (1.0 - age as f32 / HISTORY as f32).powf(RECENCY) * hann::rise((age + 1) as f64 / TAPER_SAMPLES)
        };
        let kept = timing.pick(STEADYING).powf(timing.low_hop as f32 / REFIT_SAMPLES as f32);
        let kept_shares = |is_between: f32| {
            let stale = |n: usize| {
                is_between
                    * hann::rise(
                        1.0 + (n as f64 - timing.pick(RENEWED_SAMPLES) as f64) / RENEWED_FALL_SAMPLES,
                    )
            };
            (0..length)
                .map(|n| (kept * hann::rise(n as f64 / STEADYING_RISE_SAMPLES)).max(stale(n)))
                .collect()
        };
        Self {
            kernels: simd::kernels(),
            burg: Burg::new(&(0..HISTORY).map(weight).collect::<Vec<_>>(), ORDER),
            timing,
            since_fit: usize::MAX,
            kept_after_fit: kept_shares(0.0),
            kept_between_fits: kept_shares(1.0),
            previous: [(); 2].map(|()| vec![0.0; length]),
            previous_channels: 0,
            channels: 0,
        }
    }

    pub fn reset(&mut self) {
        (self.since_fit, self.channels) = (usize::MAX, 0);
    }

    /// What was to follow the last hop in a channel.
    pub fn prediction(&self, channel: usize) -> &[f32] {
        &self.previous[channel % self.channels.max(1)]
    }

    /// Starts a hop. One model is fitted to all the channels, so that they are continued alike.
    pub fn listen(&mut self, channels: &[History], is_steady: bool) {
        if self.since_fit >= if is_steady { self.timing.pick(STEADY_REFIT_SAMPLES) } else { REFIT_SAMPLES } {
            let histories = channels.iter().map(|channel| channel.latest(HISTORY));
            self.kernels.fit_predictor(&mut self.burg, histories);
            self.since_fit = 0;
        }
        self.since_fit += self.timing.low_hop;
        self.previous_channels = std::mem::replace(&mut self.channels, channels.len());
        if self.channels > self.previous_channels {
            let [left, right] = &mut self.previous;
            right.copy_from_slice(left);
        }
    }

    /// Continues a channel's first `heard` samples to the end of the slice.
    pub fn extend(&mut self, channel: usize, samples: &mut [f32], heard: usize) {
        let is_between_fits = self.since_fit > self.timing.low_hop;
        let (renewed, rest) = samples.split_at_mut(if is_between_fits {
            heard + self.timing.pick(RENEWED_SAMPLES)
        } else {
            samples.len()
        });
        self.kernels.extrapolate(self.burg.polynomial(), renewed, heard);
        rest.fill(0.0);
        let (predicted, previous) = (&mut samples[heard..], &mut self.previous[channel]);
        if self.previous_channels > 0 {
            let shares = if is_between_fits { &self.kept_between_fits } else { &self.kept_after_fit };
            for ((new, old), share) in predicted.iter_mut().zip(&previous[self.timing.low_hop..]).zip(shares)
            {
                *new += share * (old - *new);
            }
        }
        previous.copy_from_slice(predicted);
    }
}
