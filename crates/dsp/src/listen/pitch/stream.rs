//! The tracker by itself, for tuners and files.

use super::candidates::Candidate;
use super::tracker::{Pitch, QUIET_POWER, Tracker};
use crate::control::Response;
use crate::input::Feed;
use crate::math::notes::hertz;
use crate::timing::{SampleRateError, Timing};

/// The pitch at one moment.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct PitchReading {
    /// Samples heard so far.
    pub sample: u64,
    /// The pitch. It holds through chords, noise and silence.
    pub hertz: Option<f32>,
    /// How periodic the sound is, from 0 to 1.
    pub confidence: f32,
    /// Whether that pitch is sounding now.
    pub is_voiced: bool,
}

/// Follows the pitch of single notes, from A0 to E7 (27.5 to 2637 Hz), and ignores mains hum.
/// Only [`PitchTracker::new`] allocates.
///
/// ```
/// use fretshift_dsp::PitchTracker;
///
/// let a: Vec<f32> = (0..9600).map(|n| (n as f32 * 110.0 / 48_000.0).fract() - 0.5).collect();
/// let mut hertz = None;
/// PitchTracker::new(48_000.0)?.listen(&a, |reading| hertz = reading.hertz);
/// assert!((hertz.unwrap() - 110.0).abs() < 0.1);
/// # Ok::<(), fretshift_dsp::SampleRateError>(())
/// ```
pub struct PitchTracker {
    feed: Feed,
    tracker: Tracker,
}

impl PitchTracker {
    /// # Errors
    /// If the sample rate is not between 8 and 384 kHz.
    pub fn new(sample_rate: f64) -> Result<Self, SampleRateError> {
        let timing = Timing::new(sample_rate, Response::Live)?;
        Ok(Self { feed: Feed::new(timing), tracker: Tracker::new(timing) })
    }

    /// Hears a block of any size, and reports about every 2.7 ms of it.
    pub fn listen(&mut self, samples: &[f32], mut report: impl FnMut(PitchReading)) {
        self.feed.each_hop(samples, |sample, input| {
            self.tracker.listen(input);
            let Pitch { note, confidence, is_voiced, .. } = self.tracker.pitch();
            report(PitchReading { sample, hertz: note.map(hertz), confidence, is_voiced });
        });
    }
}

/// As [`PitchTracker::listen`], but reports the samples heard so far and the candidates, unclassified.
/// They are those of the network's own range, with no hum taken out.
pub fn extract_candidates(
    tracker: &mut PitchTracker,
    samples: &[f32],
    mut report: impl FnMut(u64, &[Candidate]),
) {
    tracker.feed.each_hop(samples, |sample, input| {
        let candidates = &mut tracker.tracker.candidates;
        candidates.listen(input.full(), false);
        report(sample, if candidates.power() < QUIET_POWER { &[] } else { candidates.find() });
    });
}
