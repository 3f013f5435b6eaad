//! The periods that the sound might have, and the features that describe each.
//!
//! The network's weights are trained on these features as they are: after any change, run `cargo xtask train`.

use super::bands::{BANDS, Bands};
use super::correlation::{Correlation, LAGS, Memory, USUAL_LAGS};
use super::harmonics;
use super::whistle::{self, Whistle};
use crate::math::history::History;
use crate::math::notes::{hertz, note_of};
use crate::math::simd::rows::Row;
use crate::math::simd::{self, Kernels, Vertex};
use crate::timing::Timing;

/// The usual lags are cut into this many ranges of about four semitones, and each has one candidate at most.
/// That bounds the network's work, and still parts a period from its octave, fifth and fourth.
const RANGES: usize = 16;
/// The longer lags have one more. The network is not trained on them, but takes them for the longest that it
/// knows, this one. So that candidate stands only if it is this much clearer than any other.
pub const CANDIDATES: usize = RANGES + 1;
const LONGEST_TRAINED_LAG: f32 = 300.0;
const DEEP_LEAD: f32 = 0.03;
/// The numbers that describe a candidate. All lie between about -1 and 1, whatever the input's level.
pub const FEATURES: usize = 12 * BANDS;
/// 1700 Hz, four semitones above a guitar's 24th fret.
const SHORTEST_LAG: usize = 7;
/// The geometric mean of the shortest and the longest lag: 250 Hz.
const MIDDLE_LAG: f32 = 48.0;
/// Levels are measured over 20 ms, which is most of the longest period, so that they ripple little.
const LEVEL_SAMPLES: usize = 240;
/// The level over 50 ms tells whether the sound is rising or falling.
const TREND_SAMPLES: usize = 600;
/// Rival peaks seldom differ by more than half in clarity, so this spreads a lead from -1 to 1.
const LEAD_SCALE: f32 = 2.0;

/// A period that the sound might have.
#[derive(Clone, Copy, Debug)]
pub struct Candidate {
    /// The period as a MIDI note.
    pub note: f32,
    /// 1 if the whole sound repeats exactly at this period, and about 0 if it is noise.
    pub clarity: f32,
    /// The network's input.
    pub features: [f32; FEATURES],
}

impl Candidate {
    /// Whether it is a bare, steady fundamental below a bass's low E. The network is unsure of those, but no
    /// chord or noise is like one.
    pub(super) fn is_sub_bass(&self) -> bool {
        self.note < 27.0 && self.clarity > 0.99 && self.features[FEATURES - BANDS] > harmonic_feature(0.7)
    }
}

/// A MIDI note that was measured without the network, and how well the sound repeats at its period.
#[derive(Clone, Copy)]
pub(super) struct Measured {
    pub note: f32,
    pub clarity: f32,
}

/// A peak of the bands' mean clarity.
#[derive(Clone, Copy, Default)]
struct Peak {
    lag: f32,
    height: f32,
    /// The root of its curvature, which is in proportion to the frequency of the partials that make it.
    sharpness: f32,
    /// The lowest clarity at any shorter lag.
    dip: f32,
}

pub(super) struct Candidates {
    kernels: Kernels,
    hop: usize,
    rate_hz: f32,
    pub bands: Bands,
    correlation: Correlation,
    /// The range that each lag lies in.
    ranges: Vec<usize>,
    /// The power of the whole sound and of each band.
    powers: Row,
    list: Vec<Candidate>,
}

impl Candidates {
    pub fn new(timing: Timing) -> Self {
        let hop = 2 * timing.low_hop;
        let log_lag = |lag: usize| (lag as f32 / SHORTEST_LAG as f32).ln();
        Self {
            kernels: simd::kernels(),
            hop,
            rate_hz: 2.0 * timing.low_rate() as f32,
            bands: Bands::new(timing, hop, TREND_SAMPLES),
            correlation: Correlation::new(hop),
            ranges: (0..LAGS)
                .map(|lag| ((log_lag(lag) / log_lag(USUAL_LAGS) * RANGES as f32) as usize).min(RANGES))
                .collect(),
            powers: [0.0; BANDS],
            list: Vec::with_capacity(CANDIDATES),
        }
    }

    pub fn reset(&mut self) {
        self.bands.reset();
        self.correlation.reset();
    }

    pub fn forget_level(&mut self) {
        self.powers = [0.0; BANDS];
    }

    /// Hears the newest hop. Notes below 37 Hz cost more, and are looked for only if it `is_deep`.
    pub fn listen(&mut self, channels: &[History], is_deep: bool) {
        self.bands.listen(channels);
        self.correlation.add_hop(self.kernels, self.bands.latest(LAGS + self.hop), is_deep);
        self.powers =
            self.kernels.energy(self.bands.latest(LEVEL_SAMPLES)).map(|sum| sum / LEVEL_SAMPLES as f32);
    }

    /// The whole sound's power, without hum.
    pub fn power(&self) -> f32 {
        self.powers[0]
    }

    /// Whether this note is below the range that the network is trained on.
    pub fn is_deep(&self, note: f32) -> bool {
        self.rate_hz / hertz(note) > USUAL_LAGS as f32
    }

    /// Whether this note is above the candidates' range.
    pub fn is_whistle(&self, note: f32) -> bool {
        self.rate_hz / hertz(note) < whistle::LAGS.end
    }

    /// The note above the candidates' range, if one is sounding, and its clarity.
    pub fn whistle(&self, is_held: bool) -> Option<Measured> {
        let Whistle { lag, power_share } =
            whistle::find(self.kernels, &self.bands, &self.correlation, is_held)?;
        Some(Measured { note: note_of(self.rate_hz / lag), clarity: power_share })
    }

    /// The note near this one at which the whole sound repeats best, and its clarity. A candidate is
    /// a little off that: it gives the treble more say than its level has, and a stiff string's treble is sharp.
    pub fn nearest(&self, note: f32, memory: Memory) -> Measured {
        /// Just short of half way to the next fret, so that the search cannot land on another note.
        const REACH_SEMITONES: f32 = 0.45;
        // A period of a few samples is measured several at a time.
        let rate_hz = self.rate_hz * if self.is_whistle(note) { 4.0 } else { 1.0 };
        let lag = |note: f32| {
            ((rate_hz / hertz(note) + 0.5) as usize).clamp(SHORTEST_LAG, self.correlation.lags() - 2)
        };
        let clarity = |lag: usize| self.correlation.clarity(self.kernels, memory, lag)[0];
        let best = (lag(note + REACH_SEMITONES)..=lag(note - REACH_SEMITONES))
            .max_by(|&a, &b| clarity(a).total_cmp(&clarity(b)));
        let best = best.unwrap_or(SHORTEST_LAG);
        let Vertex { offset, height } = simd::vertex([best - 1, best, best + 1].map(clarity));
        let found = note_of(rate_hz / (best as f32 + offset));
        Measured { note: found.clamp(note - REACH_SEMITONES, note + REACH_SEMITONES), clarity: height }
    }

    /// The candidates now, from high to low.
    pub fn find(&mut self) -> &[Candidate] {
        self.list.clear();
        self.kernels.vectorise(
            #[inline(always)]
            || self.describe_peaks(self.kernels),
        );
        &self.list
    }

    #[inline(always)]
    fn describe_peaks(&mut self, kernels: Kernels) {
        let recent = self.powers;
        let mut shares = recent.map(|power| power / recent[0]);
        // A faint band still has a say, since it may be the only one that the string has to itself:
        // by the fourth root, one that is 40 dB down counts for a tenth.
        let mut weights = shares.map(|share| share.min(1.0).sqrt().sqrt());
        let total: f32 = weights.iter().sum();
        weights.iter_mut().for_each(|weight| *weight /= total);
        let mut peaks = self.peaks(kernels, &weights);

        // The whole sound's share is always 1, so its index holds the trend.
        shares[0] = recent[0] * TREND_SAMPLES as f32 / kernels.energy(self.bands.latest(TREND_SAMPLES))[0];
        let levels = shares.map(level_feature);
        let highest = |peaks: &[Peak]| peaks.iter().fold(0.0_f32, |highest, peak| highest.max(peak.height));
        // A deep note's clarity falls so slowly from lag 0 that the least ripple makes a high peak there.
        let real = peaks.map(|peak| if peak.dip < 0.5 * peak.height { peak } else { Peak::default() });
        if real[RANGES].height < highest(&real[..RANGES]) + DEEP_LEAD {
            peaks[RANGES] = Peak::default();
        } else {
            peaks = real;
        }
        for (index, peak) in peaks.iter().enumerate().filter(|(_, peak)| peak.height > 0.0) {
            let (Peak { lag, height, sharpness, dip }, correlation) = (*peak, &self.correlation);
            let leads =
                [&peaks[..index], &peaks[index + 1..]].map(|rivals| LEAD_SCALE * (height - highest(rivals)));
            let clarities = correlation.clarity_near(kernels, Memory::Short, lag, LAGS);
            // From -1 two octaves above the middle to 1 two octaves below it.
            let register = 0.5 * (if index < RANGES { lag } else { LONGEST_TRAINED_LAG } / MIDDLE_LAG).log2();
            let rows: [Row; FEATURES / BANDS] = [
                [
                    register,
                    register * register,
                    height,
                    sharpness,
                    dip,
                    leads[0],
                    leads[1],
                    leads[0].min(leads[1]),
                ],
                levels,
                clarities,
                clarities.map(periodicity_feature),
                correlation.clarity_near(kernels, Memory::Long, lag, LAGS),
                // The periods that this one might be a multiple or a part of.
                correlation.clarity_near(kernels, Memory::Short, lag / 3.0, LAGS),
                correlation.clarity_near(kernels, Memory::Short, lag / 2.0, LAGS),
                correlation.clarity_near(kernels, Memory::Short, lag / 1.5, LAGS),
                correlation.clarity_near(kernels, Memory::Short, lag * 2.0, USUAL_LAGS),
                correlation.growth(Memory::Short, lag),
                correlation.growth(Memory::Long, lag),
                harmonics::shares(kernels, &self.bands, lag).map(harmonic_feature),
            ];
            let mut features = [0.0; FEATURES];
            features.copy_from_slice(rows.as_flattened());
            self.list.push(Candidate { note: note_of(self.rate_hz / lag), clarity: clarities[0], features });
        }
    }

    /// Each range's highest peak.
    #[inline(always)]
    fn peaks(&self, kernels: Kernels, weights: &Row) -> [Peak; CANDIDATES] {
        let means = &mut [0.0; LAGS][..self.correlation.lags()];
        self.correlation.mean_clarities(kernels, weights, means);
        let (mut peaks, mut dip) = ([Peak::default(); CANDIDATES], 1.0_f32);
        for (&[before, at, after], lag) in means.array_windows().zip(1..) {
            if before < dip {
                dip = before;
            }
            if lag >= SHORTEST_LAG && at > before && at >= after {
                let (Vertex { offset, height }, best) =
                    (simd::vertex([before, at, after]), &mut peaks[self.ranges[lag]]);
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

/// A band's share of the power, from -1 at -60 dB, which is 20 halvings, to 1 at 0 dB.
#[inline(always)]
fn level_feature(share: f32) -> f32 {
    const FLOOR: f32 = 1e-6;
    const PER_HALVING: f32 = 0.1;
    1.0 + PER_HALVING * rough_log2(share + FLOOR)
}

/// A harmonic's share of the power, from -1 at -50 dB, which is 16.6 halvings, to 1 at 0 dB.
#[inline(always)]
fn harmonic_feature(share: f32) -> f32 {
    const FLOOR: f32 = 1e-5;
    const PER_HALVING: f32 = 0.12;
    1.0 + PER_HALVING * rough_log2(share.max(FLOOR))
}

/// `1 - clarity` is the share of the power that does not repeat. Its logarithm spreads out the clarities
/// near 1, where a period and its multiples differ: from 0 for noise to 1 at -25 dB, which is 8.4 halvings.
#[inline(always)]
fn periodicity_feature(clarity: f32) -> f32 {
    const FLOOR: f32 = 0.003;
    const PER_HALVING: f32 = 0.12;
    -PER_HALVING * rough_log2(1.0 + FLOOR - clarity.min(1.0))
}

/// Right at the powers of two, and straight between them: a float's bits, read as a whole number.
#[inline(always)]
fn rough_log2(value: f32) -> f32 {
    value.to_bits() as i32 as f32 / (1 << 23) as f32 - 127.0
}
