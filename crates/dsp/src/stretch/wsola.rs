//! WSOLA: waveform-similarity overlap-add (Verhelst and Roelands, 1993). Each grain is slid a little, to
//! where its waveform `x` best matches `y`, the way the last one would have gone on:
//!
//! ```text
//! offset = the d that maximises sum(y[n] x[n + d]) / sqrt(sum(x[n + d]^2))
//! ```

use super::grain::{Grain, GrainMaker};
use super::tape::Tape;
use super::timeline::FramePosition;
use crate::math::simd::{self, Kernels, LANES};

/// The search's span over the window's length. At the default window it holds a period of a bass's low E.
const SEARCH_SHARE: f64 = 0.625;
/// The search first tries this many positions a second, then every sample around the best. Fewer would be
/// quicker, and could step over the peak that a guitar's treble makes.
const COARSE_RATE_HZ: f64 = 12_000.0;

pub(super) struct Wsola {
    kernels: Kernels,
    hop: i64,
    span: i64,
    step: usize,
    /// The last grain's centre.
    last: i64,
    /// For each channel: how the last grain goes on, and all that the next may be cut from.
    wanted: Vec<Vec<f32>>,
    candidates: Vec<Vec<f32>>,
}

impl Wsola {
    pub fn new(sample_rate: f64, channels: usize, window: usize, hop: usize) -> Self {
        let (span, compared) =
            ((window as f64 * SEARCH_SHARE) as usize, (window / 2).next_multiple_of(LANES));
        Self {
            kernels: simd::kernels(),
            hop: hop as i64,
            span: span as i64,
            step: ((sample_rate / COARSE_RATE_HZ) as usize).max(1),
            last: -(window as i64),
            wanted: vec![vec![0.0; compared]; channels],
            candidates: vec![vec![0.0; compared + span]; channels],
        }
    }

    /// The best centre from `earliest` to `latest`, compared around the join, half a hop before it.
    /// There is none in silence.
    fn search(&mut self, tape: &Tape, earliest: i64, latest: i64) -> Option<i64> {
        let compared = self.wanted[0].len();
        let lead = (compared as i64 + self.hop) / 2;
        for (channel, (wanted, candidates)) in self.wanted.iter_mut().zip(&mut self.candidates).enumerate() {
            tape.read(channel, self.last + self.hop - lead, wanted);
            tape.read(channel, earliest - lead, candidates);
        }
        let correlation = |offset: usize| {
            let (mut product, mut energy) = (0.0, 1e-20);
            for (wanted, candidates) in self.wanted.iter().zip(&self.candidates) {
                let candidate = &candidates[offset..offset + compared];
                product += self.kernels.dot(wanted, candidate);
                energy += self.kernels.dot(candidate, candidate);
            }
            (product / f32::sqrt(energy), offset)
        };
        let best = |from: usize, to: usize, step: usize| {
            (from..=to)
                .step_by(step)
                .map(correlation)
                .filter(|(correlation, _)| *correlation != 0.0)
                .max_by(|a, b| a.0.total_cmp(&b.0))
                .map(|best| best.1)
        };
        let span = (latest - earliest) as usize;
        let rough = best(0, span, self.step)?;
        Some(earliest + best(rough.saturating_sub(self.step), (rough + self.step).min(span), 1)? as i64)
    }
}

impl GrainMaker for Wsola {
    fn make(&mut self, tape: &Tape, position: &FramePosition, grain: &mut Grain) {
        let reach = grain.window.len() as i64 / 2;
        self.last = if position.onset.is_some() {
            position.centre
        } else {
            let [first, last] = [position.between.start + reach, position.between.end - reach];
            let earliest = (position.centre - self.span / 2).min(last - self.span).max(first);
            let (latest, onward) = ((earliest + self.span).min(last), self.last + self.hop);
            // Nothing matches better than going straight on.
            if (earliest..=latest).contains(&onward) {
                onward
            } else {
                self.search(tape, earliest, latest).unwrap_or(position.centre)
            }
        };
        for (channel, samples) in grain.channels.iter_mut().enumerate() {
            tape.read(channel, self.last - reach, samples);
        }
        grain.window.fill(1.0);
    }
}
