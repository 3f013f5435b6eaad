//! The note finder by itself, for the editor and for files.

use super::features::Row;
use super::finder::NoteFinder;
use crate::control::Response;
use crate::input::{Feed, InputHistory};
use crate::math::notes::hertz;
use crate::timing::{SampleRateError, Timing};

/// One note of a chord.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ChordNote {
    /// Its pitch.
    pub hertz: f32,
    /// That it is being played.
    pub probability: f32,
}

/// Follows the notes of chords.
pub struct ChordTracker {
    feed: Feed,
    finder: NoteFinder,
    notes: Vec<ChordNote>,
}

impl ChordTracker {
    /// # Errors
    /// If the sample rate is not between 8 and 384 kHz.
    pub fn new(sample_rate: f64) -> Result<Self, SampleRateError> {
        let timing = Timing::new(sample_rate, Response::Live)?;
        Ok(Self { feed: Feed::new(timing), finder: NoteFinder::new(timing), notes: Vec::new() })
    }

    /// Hears a block of any size. About every 2.7 ms it reports the samples heard so far, and the notes from the
    /// lowest up.
    pub fn listen(&mut self, samples: &[f32], mut report: impl FnMut(u64, &[ChordNote])) {
        self.feed.each_hop(samples, |sample, input: &InputHistory| {
            if self.finder.listen(input) {
                let sure = self.finder.notes().iter().flatten().filter(|note| note.is_sure);
                self.notes.clear();
                self.notes.extend(
                    sure.map(|note| ChordNote { hertz: hertz(note.pitch), probability: note.probability }),
                );
                self.notes.sort_by(|a, b| a.hertz.total_cmp(&b.hertz));
            }
            report(sample, &self.notes);
        });
    }
}

/// As [`ChordTracker::listen`], but reports each frame's features.
pub fn extract_features(tracker: &mut ChordTracker, samples: &[f32], mut report: impl FnMut(u64, &[Row])) {
    tracker.feed.each_hop(samples, |sample, input| {
        if let Some(features) = tracker.finder.extract_features(input) {
            report(sample, features);
        }
    });
}
