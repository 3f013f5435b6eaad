//! Scales, and intervals within them.

use crate::{Interval, Scale, Settings};

/// Which of the twelve notes belong, as one bit each from C up.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct NoteSet(u16);

impl NoteSet {
    pub fn of(settings: &Settings) -> Self {
        let steps: &[u8] = match settings.scale {
            Scale::Major => &[0, 2, 4, 5, 7, 9, 11],
            Scale::Minor => &[0, 2, 3, 5, 7, 8, 10],
            Scale::Dorian => &[0, 2, 3, 5, 7, 9, 10],
            Scale::Phrygian => &[0, 1, 3, 5, 7, 8, 10],
            Scale::Lydian => &[0, 2, 4, 6, 7, 9, 11],
            Scale::Mixolydian => &[0, 2, 4, 5, 7, 9, 10],
            Scale::Locrian => &[0, 1, 3, 5, 6, 8, 10],
            Scale::HarmonicMinor => &[0, 2, 3, 5, 7, 8, 11],
            Scale::MelodicMinor => &[0, 2, 3, 5, 7, 9, 11],
            Scale::MajorPentatonic => &[0, 2, 4, 7, 9],
            Scale::MinorPentatonic => &[0, 3, 5, 7, 10],
            Scale::Chromatic | Scale::Custom => &[0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11],
        };
        // An empty mask would leave nothing to play, so it stands for all twelve notes.
        let is_masked = settings.scale == Scale::Custom && settings.custom_scale.contains(&true);
        let steps = steps.iter().filter(|&&step| !is_masked || settings.custom_scale[usize::from(step)]);
        Self(steps.fold(0, |bits, step| bits | 1 << ((settings.key as u8 + step) % 12)))
    }

    pub fn contains(self, note: i32) -> bool {
        self.0 >> note.rem_euclid(12) & 1 == 1
    }

    /// The scale's notes within an octave of this one.
    pub fn around(self, note: f32) -> impl Iterator<Item = i32> + Clone {
        (note as i32 - 12..=note as i32 + 12).filter(move |&note| self.contains(note))
    }

    /// Semitones from a note of the scale to the note at this interval. A seven-note scale is
    /// counted in steps. In any other, a third is the scale's note that comes closest to being one.
    pub fn semitones(self, from: i32, interval: Interval) -> Option<i32> {
        /// Between each interval's two sizes, leaning to the one that the major scale has most often.
        const USUAL_SEMITONES: [f32; 8] = [0.0, 1.8, 3.6, 5.2, 6.9, 8.6, 10.4, 12.0];
        let steps = interval.steps()?;
        let onward = (1..=12)
            .map(|distance| distance * steps.signum())
            .filter(|distance| self.contains(from + distance));
        let steps = steps.unsigned_abs() as usize;
        if self.0.count_ones() == 7 {
            return onward.clone().nth(steps - 1);
        }
        let miss = |distance: &i32| (distance.abs() as f32 - USUAL_SEMITONES[steps]).abs();
        onward.min_by(|a, b| miss(a).total_cmp(&miss(b)))
    }
}

impl Interval {
    /// Scale steps up or down, from -7 to 7.
    fn steps(self) -> Option<i32> {
        match self as i32 {
            0 => None,
            down @ 1..=7 => Some(down - 8),
            up => Some(up - 7),
        }
    }
}
