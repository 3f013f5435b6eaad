//! The low band's window. It is long while strings ring, and gives up the past when that has ceased to matter.

use crate::math::history::History;
use crate::math::{hann, simd};
use crate::timing::Timing;

/// In low-band samples: 171 ms. Longer makes chords purer and follows the playing less closely.
pub(crate) const SIZE: usize = 1024;
pub(super) const CENTRE: usize = SIZE / 2;
/// What came before a pick says little of what follows it. So at an attack the past half shrinks to
/// this many samples, and after a wait it grows back.
const SHORT_PAST: usize = 290;
const WAIT_MS: f32 = 60.0;
const GROWTH_MS: f32 = 500.0;
/// After a mute, the note that is still in the frame would leak to its centre as a ghost. So all but
/// this many samples either side is turned down, until it is at most this many times the present level.
const MUTED_REACH: usize = 30;
const MOST_ABOVE_PRESENT: f32 = 4.0;
/// The present, in samples before and after the centre. At 16 ms, it holds a peak of any low note's waveform.
const PRESENT_BEFORE: usize = 66;
const PRESENT_AFTER: usize = 30;

pub(super) struct LowWindow {
    samples_per_ms: f32,
    full: Vec<f32>,
    short_past: Vec<f32>,
    muted: Vec<f32>,
    pub weights: Vec<f32>,
}

impl LowWindow {
    pub fn new(timing: Timing) -> Self {
        let hann = |reach: usize| hann::centred(SIZE, reach);
        Self {
            samples_per_ms: timing.sample_rate as f32 / 1000.0,
            full: hann(CENTRE).collect(),
            short_past: hann(SHORT_PAST).take(CENTRE).chain(hann(CENTRE).skip(CENTRE)).collect(),
            muted: hann(MUTED_REACH).collect(),
            weights: vec![0.0; SIZE],
        }
    }

    /// Fits the window to a frame of which `heard` samples are real, `onset_age` input samples after the last pick.
    #[inline(always)]
    pub fn fit(&mut self, channels: &[History], heard: usize, onset_age: usize) {
        let growth = ((onset_age as f32 / self.samples_per_ms - WAIT_MS) / GROWTH_MS).clamp(0.0, 1.0);
        for ((weight, short), full) in self.weights.iter_mut().zip(&self.short_past).zip(&self.full) {
            *weight = short + growth * (full - short);
        }
        let (mut present, mut past) = (0.0_f32, f32::MIN_POSITIVE);
        let end = heard.min(CENTRE + PRESENT_AFTER);
        for samples in channels.iter().map(|channel| &channel.latest(heard)[..end]) {
            present = present.max(simd::peak(samples[CENTRE - PRESENT_BEFORE..].iter().copied()));
            past = past
                .max(simd::peak(samples.iter().zip(&self.weights).map(|(sample, weight)| sample * weight)));
        }
        let kept = (MOST_ABOVE_PRESENT * present / past).max(1e-6);
        if kept < 1.0 {
            self.weights
                .iter_mut()
                .zip(&self.muted)
                .for_each(|(weight, muted)| *weight = muted + kept * (*weight - muted));
        }
    }
}
