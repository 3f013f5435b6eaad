//! One MIDI message and its time.

/// Channel 10, whose notes are drums in General MIDI.
const DRUMS: u8 = 9;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Event {
    pub seconds: f64,
    pub message: [u8; 3],
}

/// What pairs the end of a note with its start.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Key {
    pub channel: u8,
    pub note: u8,
}

impl Event {
    #[must_use]
    pub fn starts_note(&self) -> bool {
        self.message[0] >> 4 == 0x9 && self.message[2] > 0
    }

    pub(super) fn ends_note(&self) -> bool {
        matches!(self.message[0] >> 4, 0x8 | 0x9) && !self.starts_note()
    }

    #[must_use]
    pub fn is_bend(&self) -> bool {
        self.message[0] >> 4 == 0xE
    }

    /// The value of CC 11, in percent.
    #[must_use]
    pub fn expression(&self) -> Option<f32> {
        let [0xB0..=0xBF, 11, value] = self.message else { return None };
        Some(f32::from(value) * 100.0 / 127.0)
    }

    pub(super) fn channel(&self) -> u8 {
        self.message[0] & 0xF
    }

    pub(super) fn key(&self) -> Key {
        Key { channel: self.channel(), note: self.message[1] }
    }

    pub(super) fn is_drums(&self) -> bool {
        self.channel() == DRUMS
    }
}
