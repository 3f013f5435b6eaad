//! Scales, and intervals within them.

use super::choices::{Interval, Key, Scale};
use super::midi::MidiState;
use super::settings::Settings;

/// Which of the twelve notes belong, as one bit each from C up.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct NoteSet(u16);

impl NoteSet {
    pub fn of(settings: &Settings) -> Self {
        Self::of_scale(settings.scale, settings)
    }

    pub fn played(settings: &Settings) -> Option<Self> {
        Some(Self::of_scale(settings.played_scale.scale()?, settings))
    }

    /// The notes that Tune does not pull to another: those of both scales.
    pub fn in_tune(settings: &Settings) -> Self {
        Self(Self::of(settings).0 | Self::played(settings).map_or(0, |played| played.0))
    }

    /// The held keys in every octave, if any are held.
    pub fn of_keys(midi: &MidiState) -> Option<Self> {
        let bits = midi.held.iter().flatten().fold(0, |bits, held| bits | 1 << (held.note % 12));
        (bits != 0).then_some(Self(bits))
    }

    fn of_scale(scale: Scale, settings: &Settings) -> Self {
        let steps: &[u8] = match scale {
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
        let is_masked = scale == Scale::Custom && settings.custom_scale.contains(&true);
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

    /// Of two that are as near, the lower.
    pub fn nearest(self, note: i32) -> i32 {
        (0..=6)
            .flat_map(|distance| [note - distance, note + distance])
            .find(|&note| self.contains(note))
            .unwrap_or(note)
    }

    /// Semitones from a note to the same degree of another scale, or 0 if it is not of this one. Between
    /// scales of different sizes that is the nearest note, and of two the one with the same degree's name.
    pub fn step_to(self, other: Self, key: Key, note: i32) -> i32 {
        /// What each semitone is called: 1, b2, 2, b3, 3, 4, b5, 5 and so on.
        const DEGREES: [u8; 12] = [1, 2, 2, 3, 3, 4, 5, 5, 6, 6, 7, 7];
        let above_key = (note - key as i32).rem_euclid(12);
        let steps = |scale: Self| (0..12).filter(move |step| scale.contains(key as i32 + step));
        let Some(degree) = steps(self).position(|step| step == above_key) else { return 0 };
        if self.0.count_ones() == other.0.count_ones() {
            return steps(other).nth(degree).map_or(0, |step| step - above_key);
        }
        let name = |semitones: i32| DEGREES[(above_key + semitones).rem_euclid(12) as usize];
        let moves = (-6..=6).filter(|&semitones| other.contains(note + semitones));
        moves.min_by_key(|&semitones: &i32| (semitones.abs(), name(semitones) != name(0))).unwrap_or(0)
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
