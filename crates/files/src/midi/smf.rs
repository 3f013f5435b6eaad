//! The chunks and events of a Standard MIDI File, read as leniently as players read them.
//!
//! Sequencers miscount tracks, misstate their lengths, pad them, and keep running status across meta
//! events. None of that loses a note, so only what may have done gets a warning.

use std::collections::BTreeSet;

use anyhow::{Context, Result, ensure};

use super::event::{Event, Key};

/// A RIFF or MacBinary wrapper puts the header this far in at most.
const LONGEST_WRAPPER_BYTES: usize = 512;
const HEADER: &[u8] = b"MThd";
const TRACK: &[u8] = b"MTrk";

#[derive(Clone, Copy)]
pub enum Item {
    /// Microseconds in a beat.
    Tempo(u32),
    Message([u8; 3]),
}

#[derive(Clone, Copy)]
pub struct TimedItem {
    pub tick: u64,
    pub item: Item,
}

pub struct Smf {
    /// The header's word: ticks in a beat or, with the top bit set, frames in a second and ticks in a frame.
    pub division: u16,
    /// Every track's items, in order of time.
    pub items: Vec<TimedItem>,
    pub warnings: Vec<String>,
}

pub fn parse(bytes: &[u8]) -> Result<Smf> {
    const CUT_OFF: &str = "the file is damaged or cut off";
    let start =
        find(&bytes[..bytes.len().min(LONGEST_WRAPPER_BYTES)], HEADER).context("this is not a MIDI file")?;
    let (header, mut rest) = bytes[start..].split_first_chunk::<14>().context(CUT_OFF)?;
    let [format, stated_tracks, division] =
        [8, 10, 12].map(|at| u16::from_be_bytes([header[at], header[at + 1]]));

    let mut smf = Smf { division, items: Vec::new(), warnings: Vec::new() };
    let (mut tracks, mut tick, mut lost_bytes) = (0, 0, 0);
    while let Some(Chunk { id, length, body }) = chunk(rest) {
        if id == HEADER {
            smf.warnings.push("a second MIDI file is joined to it, and is left out".to_owned());
            break;
        }
        if id != TRACK {
            let is_chunk = id.iter().all(u8::is_ascii_alphanumeric) && length <= body.len();
            rest = if is_chunk { &body[length..] } else { from_next_track(&rest[1..]) };
            continue;
        }
        tracks += 1;
        // In format 2 the tracks play one after another.
        let track = Track::at(body, length, if format == 2 { tick } else { 0 });
        if !track.is_whole {
            lost_bytes += length.saturating_sub(track.length);
            smf.warnings.push(format!(
                "track {tracks} is damaged or cut off after {} of its {length} bytes, and the rest of it is left out",
                track.length
            ));
        }
        if track.has_wild_values {
            smf.warnings.push(format!("track {tracks} has values above 127, which were taken as 127"));
        }
        (tick, rest) = (track.tick, &body[track.length..]);
        smf.items.extend(track.items);
    }
    if tracks < usize::from(stated_tracks) {
        smf.warnings.push(format!("its header names {stated_tracks} tracks, and it holds {tracks}"));
    }
    let has_messages = smf.items.iter().any(|timed| matches!(timed.item, Item::Message(_)));
    ensure!(smf.warnings.is_empty() || (has_messages && 2 * lost_bytes < bytes.len()), CUT_OFF);
    smf.items.sort_by_key(|timed| timed.tick);
    Ok(smf)
}

fn find(bytes: &[u8], id: &[u8]) -> Option<usize> {
    bytes.windows(id.len()).position(|window| window == id)
}

fn from_next_track(bytes: &[u8]) -> &[u8] {
    &bytes[find(bytes, TRACK).unwrap_or(bytes.len())..]
}

struct Chunk<'a> {
    id: &'a [u8],
    /// The size that the chunk states, in bytes.
    length: usize,
    /// All that follows the header, since the stated size may be wrong.
    body: &'a [u8],
}

fn chunk(bytes: &[u8]) -> Option<Chunk<'_>> {
    let (id, rest) = bytes.split_at_checked(4)?;
    let (length, body) = rest.split_first_chunk()?;
    Some(Chunk { id, length: u32::from_be_bytes(*length) as usize, body })
}

#[derive(Default)]
struct Track {
    items: Vec<TimedItem>,
    tick: u64,
    running_status: Option<u8>,
    /// The bytes that were read as whole events.
    length: usize,
    /// Whether the last event was End of Track.
    has_ended: bool,
    is_whole: bool,
    has_wild_values: bool,
}

impl Track {
    /// Reads a track up to its stated length if another track or the file's end follows there, and otherwise up to
    /// its End of Track event.
    fn at(bytes: &[u8], stated: usize, tick: u64) -> Self {
        let is_believed = bytes.get(stated..).is_some_and(|next| next.is_empty() || next.starts_with(TRACK));
        if is_believed {
            return Self::read(&bytes[..stated], tick, false);
        }
        let available = bytes.len() - from_next_track(bytes).len();
        let track = Self::read(&bytes[..available], tick, true);
        if track.has_ended {
            return track;
        }
        let track = Self::read(&bytes[..stated.min(available)], tick, true);
        if stated > available { track.cut_short() } else { track }
    }

    fn read(bytes: &[u8], tick: u64, stops_at_end: bool) -> Self {
        let (mut track, mut rest) = (Self { tick, ..Self::default() }, bytes);
        while !(stops_at_end && track.has_ended) && track.read_event(&mut rest).is_some() {
            track.length = bytes.len() - rest.len();
        }
        if track.has_ended || track.length == bytes.len() {
            Self { is_whole: true, ..track }
        } else {
            track.cut_short()
        }
    }

    /// Ends the notes whose own ends are lost. One that has only just begun rings on, so that it is heard.
    fn cut_short(mut self) -> Self {
        let mut sounding = BTreeSet::new();
        for &TimedItem { tick, item } in &self.items {
            let Item::Message(message) = item else { continue };
            let event = Event { seconds: 0.0, message };
            if event.starts_note() && tick < self.tick {
                sounding.insert(event.key());
            } else if event.starts_note() || event.ends_note() {
                sounding.remove(&event.key());
            }
        }
        let ends = sounding.into_iter().map(|Key { channel, note }| Item::Message([0x80 | channel, note, 0]));
        self.items.extend(ends.map(|item| TimedItem { tick: self.tick, item }));
        Self { is_whole: false, ..self }
    }

    fn read_event(&mut self, bytes: &mut &[u8]) -> Option<()> {
        self.tick += variable_length(bytes)? as u64;
        let status = if *bytes.first()? < 0x80 { self.running_status? } else { *bytes.split_off_first()? };
        let mut is_end = false;
        match status {
            0xFF => match *bytes.split_off_first()? {
                0x2F => {
                    // Some files stop short of this event's length, which is zero. Padding after it is no message.
                    bytes.split_off_first();
                    (is_end, self.running_status) = (true, None);
                }
                kind => {
                    if let (0x51, &[high, middle, low, ..]) = (kind, counted(bytes)?) {
                        let tempo = Some(u32::from_be_bytes([0, high, middle, low])).filter(|&beat| beat > 0);
                        self.items
                            .extend(tempo.map(|beat| TimedItem { tick: self.tick, item: Item::Tempo(beat) }));
                    }
                }
            },
            0xF0 | 0xF7 => _ = counted(bytes)?,
            // A recorder may have kept the cable's time code, song position, clock and active sensing.
            0xF1 | 0xF3 => _ = bytes.split_off(..1)?,
            0xF2 => _ = bytes.split_off(..2)?,
            0xF4.. => (),
            _ => {
                let data = bytes.split_off(..if matches!(status >> 4, 0xC | 0xD) { 1 } else { 2 })?;
                let [first, second] = [data[0], data.get(1).copied().unwrap_or(0)];
                self.has_wild_values |= first.max(second) > 127;
                let item = Item::Message([status, first.min(127), second.min(127)]);
                self.items.push(TimedItem { tick: self.tick, item });
                self.running_status = Some(status);
            }
        }
        self.has_ended = is_end;
        Some(())
    }
}

/// A number of up to four bytes, seven bits in each.
fn variable_length(bytes: &mut &[u8]) -> Option<usize> {
    let last = bytes.iter().take(4).position(|&byte| byte < 0x80)?;
    Some(bytes.split_off(..=last)?.iter().fold(0, |number, byte| number << 7 | usize::from(byte & 0x7F)))
}

/// Bytes that follow their count.
fn counted<'a>(bytes: &mut &'a [u8]) -> Option<&'a [u8]> {
    let count = variable_length(bytes)?;
    bytes.split_off(..count)
}
