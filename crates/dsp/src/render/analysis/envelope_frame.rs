//! A frame for the spectral envelope. The high band's is too short: a formant's strong harmonics leak over its weak ones.

use super::band::Band;
use crate::math::fft::fast_size;
use crate::math::hann;
use crate::math::history::History;
use crate::timing::Timing;

/// The window falls over its newest few milliseconds. A shorter fall leaks more, and a longer one lags the sound.
const FRAME_MS: f32 = 42.6;
const FALL_MS: f32 = 12.0;

pub(crate) struct EnvelopeFrame {
    band: Band,
    window: Vec<f32>,
}

impl EnvelopeFrame {
    pub fn new(timing: Timing, top_hz: f32) -> Self {
        let (size, fall) = (fast_size(timing.samples(FRAME_MS)), timing.samples(FALL_MS));
        let band = Band::new(size, timing.sample_rate, timing.hop, top_hz.into());
        Self {
            band,
            window: hann::lopsided(size, size - fall, fall).map(|weight| weight / size as f32).collect(),
        }
    }

    pub fn reset(&mut self) {
        self.band.reset();
    }

    /// The power spectrum, and the width of its bins.
    pub fn measure(&mut self, channels: &[History]) -> (&[f32], f32) {
        self.band.begin(channels.len());
        for (index, channel) in channels.iter().enumerate() {
            self.band.transform(index, channel.latest(self.window.len()), &self.window, 0);
        }
        self.band.measure_power();
        (&self.band.power, self.band.bin_hz)
    }
}
