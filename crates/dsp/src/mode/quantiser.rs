//! Picks one of the allowed notes for a pitch, and keeps to it.

/// Half way between two notes, the lower one is picked. This much leaning makes that so for a
/// guitar that is a little out of tune, too.
const DOWNWARD_LEAN: f32 = 0.15;

#[derive(Default)]
pub(super) struct Quantiser {
    note: Option<i32>,
}

impl Quantiser {
    pub fn note(&self) -> Option<i32> {
        self.note
    }

    /// Leaves its note only when `pitch` is `hysteresis` semitones past the midpoint to another.
    /// A new note is judged afresh, unless it is the same one played again.
    pub fn follow(
        &mut self,
        pitch: f32,
        allowed: impl Iterator<Item = i32> + Clone,
        hysteresis: f32,
        is_new: bool,
    ) {
        let distance = |note: i32| (note as f32 - pitch).abs();
        let Some(nearest) = allowed.clone().min_by(|&a, &b| distance(a).total_cmp(&distance(b))) else {
            return;
        };
        // Only a note between two others a tone or more apart has a choice to be leaned on.
        let lower = allowed.clone().filter(|&note| note < nearest - 1).max();
        let nearest = lower
            .filter(|&lower| distance(lower) < distance(nearest) + 2.0 * DOWNWARD_LEAN)
            .unwrap_or(nearest);
        let stays = |&held: &i32| {
            let reach = if is_new && distance(held) > 0.75 { 0.0 } else { 2.0 * hysteresis };
            allowed.clone().any(|note| note == held) && distance(held) < distance(nearest) + reach
        };
        self.note = self.note.filter(stays).or(Some(nearest));
    }
}
