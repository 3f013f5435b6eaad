//! The long, half-predicted frame that tells a chord's partials apart.

use std::f64::consts::TAU;

use rustfft::num_complex::{Complex32, Complex64};

use super::band::Band;
use super::bend::Bend;
use super::low_window::{CENTRE, LowWindow, SIZE};
use super::predictor::Predictor;
use crate::input::decimator;
use crate::math::fft::narrow;
use crate::math::history::History;
use crate::math::simd::{self, Kernels, PREDICTED_AT_ONCE};
use crate::timing::Timing;

/// The decimator's delay in low-band samples. The window is centred on the delayed signal.
pub(super) const FILTER_DELAY_SAMPLES: usize = 3;
const TOP_HZ: f64 = 2800.0;

pub(super) struct LowBand {
    pub band: Band,
    pub bend: Bend,
    kernels: Kernels,
    pub predictor: Predictor,
    /// Each channel's frame in order of time, of which the first `heard` samples are real.
    pub samples: [Vec<f32>; 2],
    heard: usize,
    window: LowWindow,
    /// Undoes the decimator's response and the FFT's gain.
    equaliser: Vec<Complex32>,
}

impl LowBand {
    pub fn new(timing: Timing) -> Self {
        let band = Band::new(SIZE, timing.low_rate(), timing.low_hop, TOP_HZ);
        let heard = CENTRE + 1 + timing.lookahead / timing.hop * timing.low_hop - FILTER_DELAY_SAMPLES;
        let predicted = (SIZE - heard).next_multiple_of(PREDICTED_AT_ONCE);
        // The newest low-band sample lies one input sample before the end of the hop.
        let late_seconds = FILTER_DELAY_SAMPLES as f64 / timing.low_rate() - 1.0 / timing.sample_rate;
        let equalise = |bin: usize| {
            let hertz = bin as f64 * timing.low_rate() / SIZE as f64;
            // Bin 0 is its own mirror image, and is counted again with that.
            let gain = if bin == 0 { 0.5 } else { 1.0 } / SIZE as f64;
            narrow(Complex64::cis(-TAU * hertz * late_seconds) / decimator::response(hertz) * gain)
        };
        Self {
            bend: Bend::new(timing, TOP_HZ),
            kernels: simd::kernels(),
            predictor: Predictor::new(timing, predicted),
            samples: [(); 2].map(|()| vec![0.0; heard + predicted]),
            heard,
            window: LowWindow::new(timing),
            equaliser: (0..band.bins()).map(equalise).collect(),
            band,
        }
    }

    pub fn reset(&mut self) {
        self.band.reset();
        self.bend.reset();
        self.predictor.reset();
    }

    /// Takes a frame, `onset_age` input samples after the last pick.
    pub fn transform(&mut self, channels: &[History], onset_age: usize, is_steady: bool) {
        self.kernels.vectorise(
            #[inline(always)]
            || self.window.fit(channels, self.heard, onset_age),
        );
        self.predictor.listen(channels, is_steady);
        self.band.begin(channels.len());
        self.bend.begin(channels.len());
        for (index, channel) in channels.iter().enumerate() {
            let samples = &mut self.samples[index];
            samples[..self.heard].copy_from_slice(channel.latest(self.heard));
            self.predictor.extend(index, samples, self.heard);
            self.band.transform(index, samples, &self.window.weights, CENTRE);
            self.bend.transform(index, samples, CENTRE);
        }
        self.bend.finish();
    }

    /// The window's gain this many low-band samples after the frame's centre.
    pub fn window_at(&self, samples: f32) -> f32 {
        self.window.weights[((CENTRE as f32 + samples + 0.5) as usize).min(SIZE - 1)]
    }

    /// Writes a channel's first bins as they would be with no filter before them.
    pub fn equalise(&self, kernels: Kernels, channel: usize, values: &mut [Complex32]) {
        kernels.multiply::<false>([&self.band.spectra[channel], &self.equaliser], 1.0, values);
    }
}
