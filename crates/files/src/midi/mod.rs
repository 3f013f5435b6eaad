//! Standard MIDI files, as one list of timed messages.

mod bend;
mod smf;

use std::io::Read;
use std::path::Path;

use anyhow::{Context, Result, ensure};

use crate::name_of;
use smf::{Item, Smf};

/// No song comes near this size.
const LARGEST_BYTES: u64 = 8 << 20;
/// Channel 10, whose notes are drums in General MIDI.
const DRUMS: u8 = 9;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Event {
    pub seconds: f64,
    pub message: [u8; 3],
}

impl Event {
    #[must_use]
    pub fn starts_note(&self) -> bool {
        self.message[0] >> 4 == 0x9 && self.message[2] > 0
    }

    fn ends_note(&self) -> bool {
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

    fn channel(&self) -> u8 {
        self.message[0] & 0xF
    }

    fn key(&self) -> (u8, u8) {
        (self.channel(), self.message[1])
    }

    fn is_drums(&self) -> bool {
        self.channel() == DRUMS
    }
}

#[derive(Clone, Debug, Default)]
pub struct Song {
    /// All tracks' messages in order of time, by the file's own tempo map. Drums are left out, unless there is nothing else.
    pub events: Vec<Event>,
    /// What may have been lost.
    pub warnings: Vec<String>,
}

pub fn read(path: &Path) -> Result<Song> {
    let read = || {
        let mut bytes = Vec::new();
        std::fs::File::open(path)?.take(LARGEST_BYTES + 1).read_to_end(&mut bytes)?;
        parse(&bytes)
    };
    read().with_context(|| format!("cannot read {}", name_of(path)))
}

fn parse(bytes: &[u8]) -> Result<Song> {
    ensure!(!bytes.is_empty(), "the file is empty");
    let Smf { division, items, warnings } = smf::parse(bytes)?;
    ensure!(bytes.len() as u64 <= LARGEST_BYTES, "it is larger than {} MB", LARGEST_BYTES >> 20);

    let tick_seconds = |beat_microseconds: u32| match division.to_be_bytes() {
        [..0x80, _] => f64::from(beat_microseconds) / 1e6 / f64::from(division),
        // Time code: the frames in a second, negated, with 29 for NTSC's 29.97.
        [0xE3, ticks] => 1.001 / (30.0 * f64::from(ticks)),
        [frames, ticks] => 1.0 / (f64::from(frames.wrapping_neg()) * f64::from(ticks)),
    };
    let (mut events, mut last_tick, mut seconds, mut pace) = (Vec::new(), 0, 0.0, tick_seconds(500_000));
    ensure!(pace.is_finite(), "the file is damaged: it has no ticks in a beat");
    for (tick, item) in items {
        seconds += (tick - std::mem::replace(&mut last_tick, tick)) as f64 * pace;
        match item {
            Item::Tempo(beat) => pace = tick_seconds(beat),
            Item::Message(message) => events.push(Event { seconds, message }),
        }
    }
    if events.iter().any(|event| event.starts_note() && !event.is_drums()) {
        events.retain(|event| !event.is_drums());
    }
    end_notes_first(&mut events);
    Ok(Song { events, warnings })
}

/// Where a note is repeated with no gap, some programs write the new start before the old end, which would cut it short.
fn end_notes_first(events: &mut [Event]) {
    let mut sounding = std::collections::HashSet::new();
    for moment in events.chunk_by_mut(|a, b| a.seconds == b.seconds) {
        moment.sort_by_key(|event| !(event.ends_note() && sounding.contains(&event.key())));
        for event in moment {
            if event.starts_note() {
                sounding.insert(event.key());
            } else if event.ends_note() {
                sounding.remove(&event.key());
            }
        }
    }
}
