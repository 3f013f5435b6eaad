//! What is read from a MIDI file.

use super::event::Event;

#[derive(Clone, Debug, Default)]
pub struct Song {
    /// All tracks' messages in order of time, by the file's own tempo map. Drums are left out, unless
    /// there is nothing else.
    pub events: Vec<Event>,
    /// What may have been lost.
    pub warnings: Vec<String>,
}
