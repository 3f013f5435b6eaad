//! What a mode asks for: an interval, a level and a pan for each voice.

use crate::control::midi::POLYPHONY;
use crate::control::settings::gain;
use crate::listen::NoteFollower;

/// No mode needs more than MIDI, with a voice for each key.
pub(crate) const MAX_VOICES: usize = POLYPHONY;
/// The index of the root, which is the played note, in a mode that adds other voices to it. It comes first so
/// that an engine has it by itself before the others are added.
pub(crate) const ROOT_VOICE: usize = 0;

/// What a mode asks of one voice. The default is silent.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Note {
    /// Semitones from the played note.
    pub interval: f32,
    /// Whether the voice goes to its interval without a glide.
    pub leaps: bool,
    /// Further semitones that follow the playing, and so never glide.
    pub correction: f32,
    pub gain: f32,
    /// A further gain that the mode has already made smooth, so that it acts at once.
    pub envelope: f32,
    /// From -1, left, to 1, right, at full Spread.
    pub pan: f32,
}

impl Note {
    pub fn new(interval: f32, level_db: f32) -> Self {
        Self { interval, gain: gain(level_db), envelope: 1.0, ..Self::default() }
    }

    pub fn panned(self, pan: f32) -> Self {
        Self { pan, ..self }
    }

    /// Silent while the played note is unknown, so that a wrong interval is not heard.
    pub fn once_known(self, follower: &NoteFollower) -> Self {
        Self { envelope: self.envelope * follower.certainty, leaps: follower.was_unsure(), ..self }
    }
}

/// A voice keeps its index from hop to hop, and with it its phases.
pub(crate) type Notes = [Note; MAX_VOICES];

/// These notes at the first indices, and silence at the others.
pub(super) fn chord<const N: usize>(sounding: [Note; N]) -> Notes {
    std::array::from_fn(|index| sounding.get(index).copied().unwrap_or_default())
}

/// This note at this index, and silence at the others.
pub(super) fn alone(index: usize, note: Note) -> Notes {
    std::array::from_fn(|other| if other == index { note } else { Note::default() })
}
