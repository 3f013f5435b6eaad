//! The guitar's recent past, as the tracker and every engine read it.

use super::decimator::Decimator;
use super::onset::OnsetDetector;
use crate::math::history::History;
use crate::timing::Timing;

/// Long enough for every frame, and for the low band's history to have been filtered from it.
const MEMORY_MS: f32 = 200.0;
/// The low-band samples that the note finder needs, which is more than the predictor and the frame do.
pub(crate) const LOW_HISTORY: usize = 1024;
/// 140 dB below full scale.
const SILENCE: f32 = 1e-7;

pub(crate) struct InputHistory {
    timing: Timing,
    inputs: usize,
    full: [History; 2],
    low: [History; 2],
    decimator: Decimator,
    onsets: OnsetDetector,
    memory_hops: usize,
    /// Hops for which the memory will still hold some sound, or some difference between left and right.
    sounding_hops: usize,
    stereo_hops: usize,
}

impl InputHistory {
    pub fn new(timing: Timing, inputs: usize) -> Self {
        Self {
            timing,
            inputs,
            full: [(); 2].map(|()| History::new(timing.samples(MEMORY_MS))),
            low: [(); 2].map(|()| History::new(LOW_HISTORY)),
            decimator: Decimator::to_low_band(timing),
            onsets: OnsetDetector::new(timing.sample_rate, timing.hop),
            memory_hops: timing.hops(MEMORY_MS),
            sounding_hops: 0,
            stereo_hops: 0,
        }
    }

    pub fn reset(&mut self) {
        self.full.iter_mut().chain(&mut self.low).for_each(History::reset);
        self.onsets.reset();
        self.sounding_hops = 0;
        self.stereo_hops = 0;
    }

    pub fn push(&mut self, hop: &[Vec<f32>; 2]) {
        let hop = &hop[..self.inputs];
        for ((full, low), hop) in self.full.iter_mut().zip(&mut self.low).zip(hop) {
            full.push(hop);
            let mut decimated = [0.0; Timing::MAX_LOW_HOP];
            self.decimator.add_hop(full, &mut decimated);
            low.push(&decimated[..self.timing.low_hop]);
        }
        self.onsets.listen(&self.full[..self.inputs]);
        let remember =
            |hops: usize, again: bool| if again { self.memory_hops } else { hops.saturating_sub(1) };
        self.sounding_hops =
            remember(self.sounding_hops, hop.iter().flatten().any(|sample| sample.abs() > SILENCE));
        self.stereo_hops = remember(self.stereo_hops, matches!(hop, [left, right] if left != right));
    }

    /// Samples from the latest pick attack to the end of the newest hop.
    pub fn onset_age(&self) -> usize {
        self.onsets.age()
    }

    pub fn hard_onset_age(&self) -> usize {
        self.onsets.hard_age()
    }

    pub fn is_silent(&self) -> bool {
        self.sounding_hops == 0
    }

    /// How many channels differ: a mono guitar on a stereo track is worked on once.
    pub fn channels(&self) -> usize {
        if self.stereo_hops > 0 { 2 } else { 1 }
    }

    /// Each distinct channel at the full rate.
    pub fn full(&self) -> &[History] {
        &self.full[..self.channels()]
    }

    /// Each distinct channel's low band.
    pub fn low(&self) -> &[History] {
        &self.low[..self.channels()]
    }

    /// The hop of input that the engines are playing on this output, which is the vocoder's delay old.
    pub fn played(&self, output: usize) -> &[f32] {
        &self.full[output % self.inputs].latest(self.timing.vocoder_delay())[..self.timing.hop]
    }
}
