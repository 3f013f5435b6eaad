//! Standard MIDI files, as one list of timed messages.

use std::io::Read;
use std::path::Path;

use anyhow::{Context, Result, anyhow, ensure};
use midly::live::LiveEvent;
use midly::{Format, MetaMessage, Smf, Timing, TrackEventKind};

use crate::name_of;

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

    fn is_drums(&self) -> bool {
        self.message[0] & 0xF == DRUMS
    }
}

/// All tracks' messages in order of time, by the file's own tempo map. Drums are left out, unless there is nothing else.
pub fn read(path: &Path) -> Result<Vec<Event>> {
    let read = || {
        let mut bytes = Vec::new();
        std::fs::File::open(path)?.take(LARGEST_BYTES + 1).read_to_end(&mut bytes)?;
        parse(&bytes)
    };
    read().with_context(|| format!("cannot read {}", name_of(path)))
}

fn parse(bytes: &[u8]) -> Result<Vec<Event>> {
    ensure!(!bytes.is_empty(), "the file is empty");
    ensure!(bytes.starts_with(b"MThd") || bytes.get(8..12) == Some(b"RMID"), "this is not a MIDI file");
    ensure!(bytes.len() as u64 <= LARGEST_BYTES, "it is larger than {} MB", LARGEST_BYTES >> 20);
    // The parser panics on some damage.
    let file = std::panic::catch_unwind(|| Smf::parse(bytes).ok()).ok().flatten();
    let file = file.ok_or_else(|| anyhow!("the file is damaged or cut off"))?;

    let (mut ticked, mut tick) = (Vec::new(), 0);
    for track in &file.tracks {
        if file.header.format != Format::Sequential {
            tick = 0;
        }
        for event in track {
            tick += u64::from(event.delta.as_int());
            ticked.push((tick, event.kind));
        }
    }
    ticked.sort_by_key(|(tick, _)| *tick);

    let tick_seconds = |beat_microseconds: u32| match file.header.timing {
        Timing::Metrical(ticks) => f64::from(beat_microseconds) / 1e6 / f64::from(ticks.as_int()),
        Timing::Timecode(frames, ticks) => 1.0 / (f64::from(frames.as_f32()) * f64::from(ticks)),
    };
    let (mut events, mut last_tick, mut seconds, mut pace) = (Vec::new(), 0, 0.0, tick_seconds(500_000));
    ensure!(pace.is_finite(), "the file is damaged: it has no ticks in a beat");
    for (tick, kind) in ticked {
        seconds += (tick - std::mem::replace(&mut last_tick, tick)) as f64 * pace;
        match kind {
            TrackEventKind::Meta(MetaMessage::Tempo(beat)) => pace = tick_seconds(beat.as_int()),
            TrackEventKind::Midi { channel, message } => {
                let mut bytes = [0; 3];
                LiveEvent::Midi { channel, message }.write_std(&mut bytes[..])?;
                events.push(Event { seconds, message: bytes });
            }
            _ => (),
        }
    }
    if events.iter().any(|event| event.starts_note() && !event.is_drums()) {
        events.retain(|event| !event.is_drums());
    }
    end_notes_first(&mut events);
    Ok(events)
}

/// Where a note is repeated with no gap, some programs write the new start before the old end, which would cut it short.
fn end_notes_first(events: &mut [Event]) {
    let mut sounding = std::collections::HashSet::new();
    let key = |event: &Event| (event.message[0] & 0xF, event.message[1]);
    for moment in events.chunk_by_mut(|a, b| a.seconds == b.seconds) {
        moment.sort_by_key(|event| !(event.ends_note() && sounding.contains(&key(event))));
        for event in moment {
            if event.starts_note() {
                sounding.insert(key(event));
            } else if event.ends_note() {
                sounding.remove(&key(event));
            }
        }
    }
}
