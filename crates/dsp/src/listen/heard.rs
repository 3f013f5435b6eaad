//! What the listen stage hands to the later ones.

use super::chord::{HeardNote, HeardNotes};
use super::chord_follower::ChordFollower;
use super::note_follower::NoteFollower;
use super::pitch::Pitch;

/// What is known of the playing, up to the newest input sample.
pub(crate) struct Heard<'a> {
    /// The pitch of a single note, and that note's degree of the scale and time of picking.
    pub pitch: Pitch,
    pub note: &'a NoteFollower,
    /// The notes of a chord, and their frets, at the same indices.
    pub chord_notes: &'a HeardNotes,
    pub chord: &'a ChordFollower,
}

impl Heard<'_> {
    /// The index of the chord's lowest note that is sure, or until one is, of its likeliest.
    pub fn lowest_note(&self) -> Option<usize> {
        let rank = |note: &HeardNote| if note.is_sure { note.pitch } else { 200.0 - note.probability };
        let ranks = self
            .chord_notes
            .iter()
            .enumerate()
            .filter_map(|(index, note)| Some((index, rank(note.as_ref()?))));
        ranks.min_by(|a, b| a.1.total_cmp(&b.1)).map(|(index, _)| index)
    }
}
