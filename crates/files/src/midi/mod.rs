//! Standard MIDI files, as one list of timed messages.

mod bend;
mod event;
mod smf;
mod song;

use std::io::Read;
use std::path::Path;

use anyhow::{Context, Result, ensure};

use crate::paths::name_of;
pub use event::Event;
use smf::{Item, Smf, TimedItem};
pub use song::Song;

/// No song comes near this size.
const LARGEST_BYTES: u64 = 8 << 20;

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
    let (mut events, mut last_tick, mut seconds, mut seconds_per_tick) =
        (Vec::new(), 0, 0.0, tick_seconds(500_000));
    ensure!(seconds_per_tick.is_finite(), "the file is damaged: it has no ticks in a beat");
    for TimedItem { tick, item } in items {
        seconds += (tick - std::mem::replace(&mut last_tick, tick)) as f64 * seconds_per_tick;
        match item {
            Item::Tempo(beat) => seconds_per_tick = tick_seconds(beat),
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
