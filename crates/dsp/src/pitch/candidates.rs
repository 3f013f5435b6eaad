//! The periods that the sound might have, and the clues for and against each.

use fearless_simd::{Level, Simd, dispatch, f32x8, prelude::*};

use super::bands::{BANDS, Bands, Row};
use super::correlation::{Correlation, LAGS, Memory, energy};
use super::harmonics;
use crate::math::history::History;
use crate::math::simd;
use crate::timing::Timing;

/// The range is cut into this many stretches of about four semitones, and each has one candidate at most.
pub const CANDIDATES: usize = 16;
/// The numbers that describe a candidate. All lie between about -1 and 1, whatever the input's level.
pub const CLUES: usize = 12 * BANDS;
/// 1700 Hz.
const SHORTEST: usize = 7;
/// The samples over which levels are measured: 20 ms, and 50 ms to tell whether they rise or fall.
const SPANS: [usize; 2] = [240, 600];
/// 66 dB below full scale, as power. Quieter sounds are hum and hiss.
const QUIETEST: f32 = 2.5e-7;

/// A period that the sound might have.
#[derive(Clone, Copy, Debug)]
pub struct Candidate {
    /// The period as a MIDI note.
    pub note: f32,
    /// 1 if the whole sound repeats exactly at this period, and about 0 if it is noise.
    pub clarity: f32,
    /// What the judge goes by.
    pub clues: [f32; CLUES],
}

/// A peak of the bands' mean clarity.
#[derive(Clone, Copy, Default)]
struct Peak {
    lag: f32,
    height: f32,
    sharpness: f32,
    /// The lowest clarity at any shorter lag.
    dip: f32,
}

pub(super) struct Candidates {
    level: Level,
    hop: usize,
    rate: f32,
    bands: Bands,
    correlation: Correlation,
    /// The stretch that each lag lies in.
    stretches: Vec<usize>,
    list: Vec<Candidate>,
}

impl Candidates {
    pub fn new(timing: Timing) -> Self {
        let hop = 2 * timing.low_hop;
        let height = |lag: usize| (lag as f32 / SHORTEST as f32).ln();
        Self {
            level: simd::level(),
            hop,
            rate: 2.0 * timing.low_rate() as f32,
            bands: Bands::new(timing, hop, SPANS[1]),
            correlation: Correlation::new(hop),
            stretches: (0..LAGS)
                .map(|lag| (height(lag) / height(LAGS) * CANDIDATES as f32) as usize)
                .collect(),
            list: Vec::with_capacity(CANDIDATES),
        }
    }

    pub fn reset(&mut self) {
        self.bands.reset();
        self.correlation.reset();
    }

    /// Hears the newest hop.
    pub fn listen(&mut self, channels: &[History]) {
        self.bands.listen(channels);
        dispatch!(self.level, simd => self.correlation.add_hop(simd, self.bands.latest(LAGS + self.hop)));
    }

    /// The note near this one at which the whole sound repeats best, and its clarity. A candidate is
    /// a little off that: it gives the treble more say than its level has, and a stiff string's treble is sharp.
    pub fn nearest(&self, note: f32, memory: Memory) -> (f32, f32) {
        /// In semitones.
        const REACH: f32 = 0.45;
        let lag = |note: f32| ((self.rate / super::hertz(note) + 0.5) as usize).clamp(SHORTEST, LAGS - 2);
        dispatch!(self.level, simd => {
            let clarity = |lag: usize| self.correlation.clarity(simd, memory, lag)[0];
            let best = (lag(note + REACH)..=lag(note - REACH)).max_by(|&a, &b| clarity(a).total_cmp(&clarity(b)));
            let best = best.unwrap_or(SHORTEST);
            let (offset, clarity) = simd::vertex([best - 1, best, best + 1].map(clarity));
            (super::note(self.rate / (best as f32 + offset)).clamp(note - REACH, note + REACH), clarity)
        })
    }

    /// The candidates now, from high to low. Silence has none.
    pub fn find(&mut self) -> &[Candidate] {
        self.list.clear();
        dispatch!(self.level, simd => self.describe_peaks(simd));
        &self.list
    }

    #[inline(always)]
    fn describe_peaks<S: Simd>(&mut self, simd: S) {
        let recent = energy(simd, self.bands.latest(SPANS[0])) / SPANS[0] as f32;
        if recent[0] < QUIETEST {
            return;
        }
        let mut shares: Row = (recent / recent[0]).into();
        // A faint slice still has a say, since it may be the only one that the string has to itself.
        let mut weights = shares.map(|share| share.min(1.0).sqrt().sqrt());
        let total: f32 = weights.iter().sum();
        weights.iter_mut().for_each(|weight| *weight /= total);
        let peaks = self.peaks(simd, &weights);

        shares[0] = recent[0] * SPANS[1] as f32 / energy(simd, self.bands.latest(SPANS[1]))[0];
        let levels = shares.map(|share| 1.0 + 0.1 * rough_log2(share + 1e-6));
        let highest = |peaks: &[Peak]| peaks.iter().fold(0.0_f32, |highest, peak| highest.max(peak.height));
        for (index, peak) in peaks.iter().enumerate().filter(|(_, peak)| peak.height > 0.0) {
            let (Peak { lag, height, sharpness, dip }, correlation) = (*peak, &self.correlation);
            let leads = [&peaks[..index], &peaks[index + 1..]].map(|rivals| 2.0 * (height - highest(rivals)));
            let (clarities, depth) =
                (correlation.clarity_near(simd, Memory::Short, lag), 0.5 * (lag / 48.0).log2());
            let rows: [Row; CLUES / BANDS] = [
                [depth, depth * depth, height, sharpness, dip, leads[0], leads[1], leads[0].min(leads[1])],
                levels,
                clarities,
                // How nearly perfect they are.
                clarities.map(|clarity| -0.12 * rough_log2(1.003 - clarity.min(1.0))),
                correlation.clarity_near(simd, Memory::Long, lag),
                // The periods that this one might be a multiple or a part of.
                correlation.clarity_near(simd, Memory::Short, lag / 3.0),
                correlation.clarity_near(simd, Memory::Short, lag / 2.0),
                correlation.clarity_near(simd, Memory::Short, lag / 1.5),
                correlation.clarity_near(simd, Memory::Short, lag * 2.0),
                correlation.growth(Memory::Short, lag),
                correlation.growth(Memory::Long, lag),
                harmonics::shares(simd, &self.bands, lag)
                    .map(|share| 1.0 + 0.12 * rough_log2(share.max(1e-5))),
            ];
            let mut clues = [0.0; CLUES];
            clues.copy_from_slice(rows.as_flattened());
            self.list.push(Candidate { note: super::note(self.rate / lag), clarity: clarities[0], clues });
        }
    }

    /// Each stretch's highest peak.
    #[inline(always)]
    fn peaks<S: Simd>(&self, simd: S, weights: &Row) -> [Peak; CANDIDATES] {
        let mut means = [0.0; LAGS];
        for (lag, mean) in means.iter_mut().enumerate() {
            *mean = (self.correlation.clarity(simd, Memory::Short, lag)
                * f32x8::load_array_ref(simd, weights))
            .reduce_sum();
        }
        let (mut peaks, mut dip) = ([Peak::default(); CANDIDATES], 1.0_f32);
        for (&[before, at, after], lag) in means.array_windows().zip(1..) {
            if before < dip {
                dip = before;
            }
            if lag >= SHORTEST && at > before && at >= after {
                let ((offset, height), best) =
                    (simd::vertex([before, at, after]), &mut peaks[self.stretches[lag]]);
                if height > best.height {
                    *best = Peak {
                        lag: lag as f32 + offset,
                        height,
                        sharpness: (2.0 * at - before - after).max(0.0).sqrt(),
                        dip,
                    };
                }
            }
        }
        peaks
    }
}

/// Right at the powers of two, and straight between them: a float's bits, read as a whole number.
#[inline(always)]
fn rough_log2(value: f32) -> f32 {
    value.to_bits() as i32 as f32 / (1 << 23) as f32 - 127.0
}
