//! One frame of the short-time Fourier transform, in two bands.
//!
//! Below about 2.4 kHz, where a chord's partials crowd, the frame is long, and its unplayed half is
//! predicted. Above, it is shorter and fades out at the newest sample.

use rustfft::num_complex::Complex32;

use super::bins::Bins;
use super::high_band::HighBand;
use super::low_band::LowBand;
use super::partials::Partials;
use super::predictor;
use crate::input::{LOW_HISTORY, Source};
use crate::math::simd::{self, Level, dispatch};
use crate::timing::Timing;

const _: () = assert!(LOW_HISTORY >= predictor::HISTORY);
/// The low band's bins below this hold DC and rumble. They have no pitch, and stay where they are.
const FIRST_PITCHED_BIN: usize = 3;

pub(crate) struct Frame {
    level: Level,
    low: LowBand,
    high: HighBand,
    partials: Partials,
    /// All the low band's, then the high band's from the lowest crossover on.
    bins: Bins,
}

impl Frame {
    pub fn new(timing: Timing) -> Self {
        let (low, high, hop_rate) = (LowBand::new(timing), HighBand::new(timing), timing.hop_rate());
        let low_hz = (0..low.band.bins()).map(|bin| bin as f32 * low.band.bin_hz);
        let high_hz = (high.first_bin()..high.band.bins()).map(|bin| bin as f32 * high.band.bin_hz);
        let centres: Vec<f32> = low_hz.chain(high_hz).map(|hertz| hertz / hop_rate as f32).collect();
        let partials = Partials::new(centres.len(), hop_rate as f32);
        Self { level: simd::level(), low, high, partials, bins: Bins::new(centres, timing) }
    }

    /// The length of the shorter frame.
    pub fn size(&self) -> usize {
        self.high.band.size()
    }

    pub fn partials(&self) -> &Partials {
        &self.partials
    }

    pub fn bins(&self) -> &Bins {
        &self.bins
    }

    /// The next frame has none before it.
    pub fn reset(&mut self) {
        self.low.reset();
        self.high.reset();
        self.bins.reset();
    }

    pub fn analyse(&mut self, source: &Source) {
        let attack = source.attack();
        self.low.transform(source.low(), source.hard_onset_age(), attack.is_some());
        self.high.transform(source.full(), attack.is_some());
        self.partials.begin(attack);

        let (low, high, bins) = (&mut self.low, &self.high, &mut self.bins);
        let lows = FIRST_PITCHED_BIN..low.band.bin_at(high.crossover_hz());
        let highs = high.crossover()..high.band.bins();
        let low_bins = low.band.bins();
        let in_row = |high_bin: usize| high_bin + low_bins - high.first_bin();
        dispatch!(self.level, simd => {
            self.partials.add_low(simd, &low.band, &mut low.bend, lows.clone(), &mut bins.owners);
            self.partials.add_high(simd, &high.band, highs.clone(), in_row(highs.start), &mut bins.owners);
            for (channel, values) in bins.values[..source.channels()].iter_mut().enumerate() {
                low.equalise(channel, &mut values[..lows.end]);
                values[lows.end..in_row(highs.start)].fill(Complex32::ZERO);
                values[in_row(highs.start)..].copy_from_slice(&high.band.spectra[channel][highs.clone()]);
            }
            // Bins out of use follow their twins in the other band, so that a partial can cross over unchanged.
            let finer = high.band.bin_hz / low.band.bin_hz;
            for bin in lows.end..low_bins {
                bins.owners[bin] = bins.owners[in_row(((bin as f32 / finer + 0.5) as usize).max(highs.start))];
            }
            for bin in high.first_bin()..highs.start {
                bins.owners[in_row(bin)] = bins.owners[((bin as f32 * finer + 0.5) as usize).min(lows.end - 1)];
            }
            bins.follow(&self.partials, lows, source.channels());
        });
    }
}
