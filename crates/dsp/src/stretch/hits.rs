//! Finds drum hits in a mix. A held chord hides them from the pick detector, which hears the whole sound,
//! but seldom in every band: a hi-hat stands out above it, and a kick below.

use std::ops::Range;

use super::tape::Tape;
use crate::math::simd::rows::{Row, WIDTH};
use crate::math::simd::{self, Kernels};

/// Each band's edges. The top ones are open above.
const BANDS_HZ: [Range<f64>; WIDTH] = [
    0.0..70.0,
    70.0..200.0,
    200.0..600.0,
    600.0..1800.0,
    1800.0..4000.0,
    4000.0..f64::MAX,
    8000.0..f64::MAX,
    13_000.0..f64::MAX,
];
/// A hit is a block with this many times the energy of any of late. Narrow bands waver more by themselves.
const JUMPS: Row = [4.0, 4.0, 4.0, 3.5, 3.0, 2.5, 2.5, 2.5];
/// The blocks that a band takes to rise, which are left out of what it is compared with.
const RISE_BLOCKS: [usize; WIDTH] = [4, 2, 1, 1, 1, 1, 1, 1];
/// What it is compared with: 38 ms, a period of the lowest note. Beats grow by too little in that time.
const PAST_BLOCKS: usize = 14;
const LONGEST_RISE_BLOCKS: usize = 4;
/// A hit begins at the first sample with this many times the power of any of late, less its band's delay.
const START_JUMP: f32 = 1.5;
const DELAY_BLOCKS: Row = [1.9, 0.7, 0.25, 0.0, 0.0, 0.0, 0.0, 0.0];
/// A hit is found within this many blocks of its start.
pub(super) const LATEST_BLOCKS: usize = LONGEST_RISE_BLOCKS + 3;
const KEPT_BLOCKS: usize = PAST_BLOCKS + LONGEST_RISE_BLOCKS + 1;
/// A hit more than 45 dB under the whole sound is not worth disturbing that for, nor one under -80 dBFS.
const LEAST_SHARE: f32 = 3e-5;
const LEAST_POWER: f32 = 1e-8;
/// Second-order filters in each band.
const STAGES: usize = 3;

/// One state-variable filter for each band.
#[derive(Clone, Copy, Default)]
struct Stage {
    feedback: [Row; 3],
    /// 1 for a high-pass, and 0 for a low-pass.
    is_high: Row,
}

/// The state of a stage's band-pass and low-pass integrators.
#[derive(Clone, Copy, Default)]
struct Integrators {
    bands: Row,
    lows: Row,
}

pub(super) struct HitDetector {
    kernels: Kernels,
    stages: [Stage; STAGES],
    /// For each channel, each stage's memory.
    memories: Vec<[Integrators; STAGES]>,
    block: Vec<f32>,
    /// Each band's power at each sample of the kept blocks, and its mean in each, as rings.
    powers: Vec<Row>,
    means: [Row; KEPT_BLOCKS],
    blocks: usize,
}

impl HitDetector {
    pub fn new(sample_rate: f64, channels: usize, block: usize) -> Self {
        let mut stages = [Stage::default(); STAGES];
        for (band, Range { start: low, end: high }) in BANDS_HZ.into_iter().enumerate() {
            for (index, stage) in stages.iter_mut().enumerate() {
                let is_high = low > 0.0 && (index > 0 || high > sample_rate);
                let corner = (if is_high { low } else { high } / sample_rate).min(0.42);
                let warped = (std::f64::consts::PI * corner).tan();
                let first = 1.0 / (1.0 + warped * (warped + std::f64::consts::SQRT_2));
                for (feedback, power) in stage.feedback.iter_mut().zip(0..) {
                    feedback[band] = (first * warped.powi(power)) as f32;
                }
                stage.is_high[band] = f32::from(is_high);
            }
        }
        Self {
            kernels: simd::kernels(),
            stages,
            memories: vec![Default::default(); channels],
            block: vec![0.0; block],
            powers: vec![[0.0; WIDTH]; KEPT_BLOCKS * block],
            means: [[0.0; WIDTH]; KEPT_BLOCKS],
            blocks: 0,
        }
    }

    /// Hears the next block of the tape. Returns the sample at which a hit began, if one has just risen.
    pub fn listen(&mut self, tape: &Tape) -> Option<i64> {
        self.filter(tape);
        self.blocks += 1;
        let (length, newest) = (self.block.len(), self.blocks - 1);
        let slot = |age: usize| (newest + KEPT_BLOCKS - age) % KEPT_BLOCKS;
        let whole = self.means.iter().map(|means| means.iter().sum()).fold(0.0, f32::max);
        let start_in = |band: usize| {
            let (rise, now) = (RISE_BLOCKS[band], self.means[slot(0)][band]);
            let past = (rise + 1..=rise + PAST_BLOCKS).map(slot);
            let before = past.clone().map(|slot| self.means[slot][band]).fold(0.0, f32::max);
            let limit = (JUMPS[band] * before).max(LEAST_SHARE * whole).max(LEAST_POWER);
            if now <= limit {
                return None;
            }
            let powers =
                |slot: usize| self.powers[slot * length..][..length].iter().map(move |row| row[band]);
            let peak = START_JUMP * past.flat_map(powers).fold(1e-3 * now, f32::max);
            let mut rising = (0..=rise).rev().map(slot).flat_map(powers);
            let first = rising.position(|power| power > peak).unwrap_or(rise * length);
            let delay = (DELAY_BLOCKS[band] * length as f32) as i64;
            Some(((newest as i64 - rise as i64) * length as i64 + first as i64 - delay).max(0))
        };
        // The highest band is the quickest.
        (0..WIDTH).rev().find_map(start_in)
    }

    fn filter(&mut self, tape: &Tape) {
        let (length, slot) = (self.block.len(), self.blocks % KEPT_BLOCKS);
        let powers = &mut self.powers[slot * length..][..length];
        powers.fill([0.0; WIDTH]);
        for (channel, kept) in self.memories.iter_mut().enumerate() {
            tape.read(channel, (self.blocks * length) as i64, &mut self.block);
            self.kernels.vectorise(
                #[inline(always)]
                || {
                    let mut memories = *kept;
                    for ((sample, powers), n) in self.block.iter().zip(&mut *powers).zip(0..) {
                        // The noise keeps silence and DC out of the denormals.
                        let mut row = [sample + 1e-7 * crate::math::noise::white(n); WIDTH];
                        for (stage, memory) in self.stages.iter().zip(&mut memories) {
                            stage.filter(&mut row, memory);
                        }
                        powers.iter_mut().zip(row).for_each(|(power, sample)| *power += sample * sample);
                    }
                    *kept = memories;
                },
            );
        }
        let sums = powers
            .iter()
            .fold([0.0; WIDTH], |sums: Row, row| std::array::from_fn(|band| sums[band] + row[band]));
        self.means[slot] = sums.map(|sum| sum / length as f32);
    }
}

impl Stage {
    #[inline(always)]
    fn filter(&self, row: &mut Row, Integrators { bands, lows }: &mut Integrators) {
        let [a, b, c] = &self.feedback;
        for n in 0..WIDTH {
            let drive = row[n] - lows[n];
            let band = a[n] * bands[n] + b[n] * drive;
            let low = lows[n] + b[n] * bands[n] + c[n] * drive;
            (bands[n], lows[n]) = (2.0 * band - bands[n], 2.0 * low - lows[n]);
            row[n] = low + self.is_high[n] * (row[n] - std::f32::consts::SQRT_2 * band - 2.0 * low);
        }
    }
}
