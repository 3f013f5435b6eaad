//! Linear prediction of the low band's next 60 ms, by Burg's method.

use fearless_simd::{Level, dispatch};

use super::hann_rise;
use crate::history::History;
use crate::simd::{self, Burg};

/// In low-band samples: 150 ms. Longer steadies chords and is slower to forget a note.
pub(crate) const HISTORY: usize = 912;
/// Two poles a partial. Fewer cost chords their purity, and more cost CPU.
const ORDER: usize = 256;
/// The newest samples fade into the fit. A hard edge makes its frequencies flutter with the waveform's phase.
const TAPER: f64 = 30.0;
/// The predictor is fitted anew after this many samples.
const REFIT: usize = 16;
/// The share of the last prediction that is kept over one refit. It steadies the frame, which
/// takes haze away, but more clings to notes that have ended.
const STEADYING: f32 = 0.55;
/// Samples over which that share fades in, so that the prediction joins the heard samples smoothly.
const STEADYING_RISE: f64 = 8.0;

pub(super) struct Predictor {
    level: Level,
    burg: Burg,
    hop: usize,
    since_fit: usize,
    steadying: Vec<f32>,
    /// Each channel's last prediction, and how many channels had one.
    previous: [Vec<f32>; 2],
    previous_channels: usize,
    channels: usize,
}

impl Predictor {
    /// Predicts `length` samples, once every `hop`.
    pub fn new(hop: usize, length: usize) -> Self {
        // Recent samples count for more, so that the model follows the playing.
        let weight =
            |age: usize| (1.0 - age as f32 / HISTORY as f32).powi(2) * hann_rise((age + 1) as f64 / TAPER);
        let kept = STEADYING.powf(hop as f32 / REFIT as f32);
        Self {
            level: Level::new(),
            burg: Burg::new(&(0..HISTORY).map(weight).collect::<Vec<_>>(), ORDER),
            hop,
            since_fit: REFIT,
            steadying: (0..length - hop).map(|n| kept * hann_rise(n as f64 / STEADYING_RISE)).collect(),
            previous: [(); 2].map(|()| vec![0.0; length]),
            previous_channels: 0,
            channels: 0,
        }
    }

    pub fn rest(&mut self) {
        (self.since_fit, self.channels) = (REFIT, 0);
    }

    /// Starts a hop. One model is fitted to all the channels, so that they are continued alike.
    pub fn listen(&mut self, channels: &[History]) {
        if self.since_fit >= REFIT {
            let histories = channels.iter().map(|channel| channel.latest(HISTORY));
            dispatch!(self.level, simd => self.burg.fit(simd, histories));
            self.since_fit = 0;
        }
        self.since_fit += self.hop;
        self.previous_channels = std::mem::replace(&mut self.channels, channels.len());
        if self.channels > self.previous_channels {
            let [left, right] = &mut self.previous;
            right.copy_from_slice(left);
        }
    }

    /// Continues a channel's first `heard` samples to the end of the slice.
    pub fn extend(&mut self, channel: usize, samples: &mut [f32], heard: usize) {
        dispatch!(self.level, simd => simd::extrapolate(simd, self.burg.polynomial(), samples, heard));
        let (predicted, previous) = (&mut samples[heard..], &mut self.previous[channel]);
        if self.previous_channels > 0 {
            for ((new, old), share) in predicted.iter_mut().zip(&previous[self.hop..]).zip(&self.steadying) {
                *new += share * (old - *new);
            }
        }
        previous.copy_from_slice(predicted);
    }
}
