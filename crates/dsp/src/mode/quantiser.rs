//! Picks one of the allowed notes for a pitch, and keeps to it.

/// Half way between two notes, the lower one is picked. The boundary lies this far above the midpoint, so
/// that holds for a guitar that is a little sharp, too. More would allow for worse tuning, and pull down
/// more notes that are truly nearer the upper one.
const DOWNWARD_BIAS_SEMITONES: f32 = 0.15;
/// A new note this close to the held one is that note played again. Above a half, a note on the boundary
/// keeps its target from pick to pick; below one, the next fret does not inherit it.
const SAME_NOTE_SEMITONES: f32 = 0.75;

#[derive(Default)]
pub(super) struct Quantiser {
    note: Option<i32>,
}

impl Quantiser {
    pub fn note(&self) -> Option<i32> {
        self.note
    }

    /// Leaves its note only when `pitch` is the hysteresis past the midpoint to another.
    /// A new note has no hysteresis, unless it is the same one played again.
    pub fn follow(
        &mut self,
        pitch: f32,
        allowed: impl Iterator<Item = i32> + Clone,
        hysteresis_semitones: f32,
        is_new: bool,
    ) {
        let distance = |note: i32| (note as f32 - pitch).abs();
        let Some(nearest) = allowed.clone().min_by(|&a, &b| distance(a).total_cmp(&distance(b))) else {
            return;
        };
        // Only a note between two others a tone or more apart is biased. Both margins are doubled,
        // since a step past the midpoint adds to one distance what it takes from the other.
        let lower = allowed.clone().filter(|&note| note < nearest - 1).max();
        let nearest = lower
            .filter(|&lower| distance(lower) < distance(nearest) + 2.0 * DOWNWARD_BIAS_SEMITONES)
            .unwrap_or(nearest);
        let stays = |&held: &i32| {
            let reach =
                if is_new && distance(held) > SAME_NOTE_SEMITONES { 0.0 } else { 2.0 * hysteresis_semitones };
            allowed.clone().any(|note| note == held) && distance(held) < distance(nearest) + reach
        };
        self.note = self.note.filter(stays).or(Some(nearest));
    }
}
