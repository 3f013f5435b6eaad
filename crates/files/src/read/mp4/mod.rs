//! M4A, and the sound of an MP4 or QuickTime video, whole or in fragments.
//! Symphonia's reader applies no edit list, and is stopped by a fault in any tag or other track.

mod boxes;
mod clock;
mod description;
mod edit_list;
mod outline;
mod packets;

use std::collections::BTreeMap;

use anyhow::{Context, Result, ensure};

use super::byte_stream::ByteStream;
use super::bytes::{big_endian, field};
use super::edits::{self, Edit};
use super::errors::CUT_OFF;
use super::findings::Findings;
use super::packets::{ByteSpan, IndexedPackets};
use super::part::Part;
use super::track::{Track, first_readable, rescale};
use clock::Clock;
use description::Sound;
use edit_list::EditList;
use outline::{Fragment, Outline};
use packets::PacketList;

/// An index of this size covers days of audio. Only damage makes one larger.
const LARGEST_BYTES: u64 = 64 << 20;

struct SoundTrack<'a> {
    /// The body of the `trak` box.
    track: &'a [u8],
    clock: Clock,
    /// The body of the `stbl` box, which lists the packets.
    table: &'a [u8],
    sound: Sound,
}

pub(super) fn open(input: &mut ByteStream, findings: &mut Findings) -> Result<Part> {
    let file = input.make_seekable()?;
    let Outline { movie, fragments, segment_indexes, is_cut_off, end_offset } = Outline::of(input, &file)?;
    // A recorder writes the index last.
    let movie = movie.with_context(|| format!("{CUT_OFF}, and its index is lost"))?;
    let is_index_whole = movie.offset.saturating_add(movie.size) <= file.end;
    let movie = read(input, movie)?;

    // The tracks are searched for, so that a tag of a wrong size before them does not hide them.
    let is_sound = |track: &&[u8]| {
        boxes::at(track, &[b"mdia", b"hdlr"]).is_ok_and(|handler| handler.get(8..12) == Some(b"soun"))
    };
    let sounds = boxes::search(&movie, b"trak").filter(is_sound).map(|track| {
        let clock = Clock::of(boxes::at(track, &[b"mdia", b"mdhd"])?)?;
        let table = boxes::at(track, &[b"mdia", b"minf", b"stbl"])?;
        let sound = description::read(boxes::at(table, &[b"stsd"])?, clock.tick_rate)?;
        Ok(SoundTrack { track, clock, table, sound })
    });
    let sound = first_readable(sounds);
    ensure!(sound.is_ok() || is_index_whole, CUT_OFF);
    let SoundTrack { track, clock, table, sound } = sound?;

    let mut list = PacketList::new(file.start..end_offset, sound.block_size);
    list.add_index(table)?;
    let defaults = boxes::search(&movie, b"mvex").next();
    let (mut indexed_ticks, mut late_ticks) = (0_u64, 0);
    if let Some(defaults) = defaults {
        let (id, is_all_in_fragments) = (id_of(track)?, list.spans.is_empty());
        for Fragment { offset, body } in fragments {
            let added = list.add_fragment(offset - file.start, &read(input, body)?, id, defaults);
            list.is_cut_off |= added.is_err();
        }
        if is_all_in_fragments {
            late_ticks = late_start(&movie, &list.fragment_starts, id, clock);
        }
        for body in segment_indexes {
            let ticks = indexed_ticks_of(&read(input, body)?, id, clock.tick_rate).unwrap_or(0);
            indexed_ticks = indexed_ticks.saturating_add(ticks);
        }
    }
    let ticks = list.ticks.max(clock.duration_ticks).max(indexed_ticks);
    // A download may stop just between two fragments.
    let is_cut_off = is_cut_off || indexed_ticks > list.ticks.saturating_add(clock.tick_rate / 4);
    let edit_list = EditList::of(&movie, track, clock, defaults.is_some())?;
    findings.is_cut_off |= list.is_cut_off || is_cut_off && defaults.is_some();
    let decoded = Track::open(input, findings, sound.decoder, Box::new(IndexedPackets::new(list.spans)))?;
    let first_frames = decoded.packet_frames();
    let part = Part { end_offset: Some(end_offset), ..decoded.into_part(0..u64::MAX) };

    let frames = |ticks: u64| rescale(ticks, clock.tick_rate, part.format.sample_rate);
    // With no edit list, FFmpeg writes a late start as a first packet that lasts far longer than its sound.
    let first_listed_frames =
        list.first_ticks.filter(|_| edit_list.is_empty() && sound.block_size.is_none()).map_or(0, frames);
    let wait_frames =
        if first_listed_frames > 2 * first_frames { first_listed_frames - first_frames } else { 0 };
    let length_frames = frames(ticks).saturating_sub(wait_frames);
    let mut edits = edit_list.edits(part.format.sample_rate, length_frames, sound.lead_in_frames, findings);
    edits.insert(0, Edit::Pause(frames(late_ticks).saturating_add(wait_frames)));
    let is_known = list.is_cut_off || findings.is_cut_off && ticks > list.ticks;
    edits::apply(part, edits, is_known.then_some(length_frames), findings)
}

fn read(input: &mut ByteStream, body: ByteSpan) -> Result<Vec<u8>> {
    input.seek(body.offset);
    Ok(input.take(body.size.min(LARGEST_BYTES) as usize)?.to_vec())
}

/// The duration of the fragments that a `sidx` box lists for a track, in that track's ticks.
fn indexed_ticks_of(index: &[u8], track: u64, tick_rate: u64) -> Option<u64> {
    let own_rate =
        field(index, 8, 4).ok().filter(|&rate| rate > 0 && field(index, 4, 4).ok() == Some(track))?;
    let rows = index.get(16 + 2 * boxes::time_bytes(index)..)?.chunks_exact(12);
    // A row whose top bit is set points to a further index, and not to a fragment.
    let ticks = rows.filter(|row| row[0] < 0x80).map(|row| big_endian(&row[4..8])).sum();
    Some(rescale(ticks, own_rate, tick_rate as u32))
}

/// Returns how long after the earliest track this one starts, by the fragments' clocks and in its own ticks.
fn late_start(movie: &[u8], starts: &BTreeMap<u64, u64>, track: u64, clock: Clock) -> u64 {
    let starts_in_own_ticks = boxes::search(movie, b"trak").filter_map(|other| {
        let rate = Clock::of(boxes::at(other, &[b"mdia", b"mdhd"]).ok()?).ok()?.tick_rate;
        Some(rescale(*starts.get(&id_of(other).ok()?)?, rate, clock.tick_rate as u32))
    });
    starts
        .get(&track)
        .zip(starts_in_own_ticks.min())
        .map_or(0, |(own, earliest)| own.saturating_sub(earliest))
}

fn id_of(track: &[u8]) -> Result<u64> {
    let header = boxes::at(track, &[b"tkhd"])?;
    field(header, 4 + 2 * boxes::time_bytes(header), 4)
}
