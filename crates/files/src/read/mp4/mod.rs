//! M4A, and the sound of an MP4 or QuickTime video, whole or in fragments.
//! Symphonia's reader applies no edit list, and is stopped by a fault in any tag or other track.

mod boxes;
mod description;
mod edit_list;
mod packets;

use std::collections::BTreeMap;
use std::ops::Range;

use anyhow::{Context, Result, ensure};

use super::edits::{self, Edit};
use super::losses::Findings;
use super::source::{Source, big_endian, field};
use super::track::{self, Span, rescale};
use super::{CUT_OFF, DAMAGED, Part, codec};
use edit_list::EditList;
use packets::PacketList;

/// An index of this size covers days of audio. Only damage makes one larger.
const LARGEST_BYTES: u64 = 64 << 20;

pub(super) fn open(source: &mut Source, findings: &mut Findings) -> Result<Part> {
    let file = source.make_seekable()?;
    let Outline { movie, fragments, segment_indexes, is_cut_off, end } = Outline::of(source, &file)?;
    // A recorder writes the index last.
    let movie = movie.with_context(|| format!("{CUT_OFF}, and its index is lost"))?;
    let is_index_whole = movie.position.saturating_add(movie.size) <= file.end;
    let movie = read(source, movie)?;

    // Searched for, so that a tag of a wrong size before them does not hide them.
    let is_sound = |track: &&[u8]| {
        boxes::at(track, &[b"mdia", b"hdlr"]).is_ok_and(|handler| handler.get(8..12) == Some(b"soun"))
    };
    let sounds = boxes::search(&movie, b"trak").filter(is_sound).map(|track| {
        let clock = Clock::of(boxes::at(track, &[b"mdia", b"mdhd"])?)?;
        let table = boxes::at(track, &[b"mdia", b"minf", b"stbl"])?;
        Ok((track, clock, table, description::read(boxes::at(table, &[b"stsd"])?, clock.rate)?))
    });
    let sound = codec::first_readable(sounds);
    ensure!(sound.is_ok() || is_index_whole, CUT_OFF);
    let (track, clock, table, sound) = sound?;

    let mut list = PacketList::new(file.start..end, sound.block);
    list.add_index(table)?;
    let defaults = boxes::search(&movie, b"mvex").next();
    let (mut indexed_ticks, mut late_ticks) = (0_u64, 0);
    if let Some(defaults) = defaults {
        let (id, is_all_in_fragments) = (id_of(track)?, list.spans.is_empty());
        for (start, body) in fragments {
            let added = list.add_fragment(start - file.start, &read(source, body)?, id, defaults);
            list.is_cut_off |= added.is_err();
        }
        if is_all_in_fragments {
            late_ticks = late_start(&movie, &list.fragment_starts, id, clock);
        }
        for body in segment_indexes {
            let ticks = indexed_length(&read(source, body)?, id, clock.rate).unwrap_or(0);
            indexed_ticks = indexed_ticks.saturating_add(ticks);
        }
    }
    let ticks = list.ticks.max(clock.duration).max(indexed_ticks);
    // A download may stop just between two fragments.
    let is_cut_off = is_cut_off || indexed_ticks > list.ticks.saturating_add(clock.rate / 4);
    let edit_list = EditList::of(&movie, track, clock, defaults.is_some())?;
    findings.is_cut_off |= list.is_cut_off || is_cut_off && defaults.is_some();
    let mut first_frames = 0;
    let part = track::open(source, findings, sound.codec, track::packets_at(list.spans), |_, frames| {
        first_frames = frames;
        0..u64::MAX
    })?;

    let frames = |ticks: u64| rescale(ticks, clock.rate, part.format.sample_rate);
    // With no edit list, FFmpeg writes a late start as a first packet that lasts far longer than its sound.
    let first_slot =
        list.first_ticks.filter(|_| edit_list.is_empty() && sound.block.is_none()).map_or(0, frames);
    let wait = if first_slot > 2 * first_frames { first_slot - first_frames } else { 0 };
    let length = frames(ticks).saturating_sub(wait);
    let mut edits = edit_list.edits(part.format.sample_rate, length, sound.lead_in, findings);
    edits.insert(0, Edit::Pause(frames(late_ticks).saturating_add(wait)));
    let is_known = list.is_cut_off || findings.is_cut_off && ticks > list.ticks;
    edits::apply(Part { end: Some(end), ..part }, edits, is_known.then_some(length), findings)
}

/// The boxes at the top of a file, up to any that begins another.
struct Outline {
    movie: Option<Span>,
    /// Where each begins, and its body.
    fragments: Vec<(u64, Span)>,
    segment_indexes: Vec<Span>,
    /// Whether audio or its index runs past the end.
    is_cut_off: bool,
    end: u64,
}

impl Outline {
    fn of(source: &mut Source, file: &Range<u64>) -> Result<Self> {
        let mut outline = Self {
            movie: None,
            fragments: Vec::new(),
            segment_indexes: Vec::new(),
            is_cut_off: false,
            end: file.end,
        };
        while source.position() < file.end {
            let start = source.position();
            let header = boxes::header(source.peek(16)?);
            let is_whole = header.is_some_and(|(_, size, _)| size <= file.end - start || size == u64::MAX);
            let is_needed = header.is_some_and(|(name, ..)| matches!(&name, b"moov" | b"moof" | b"mdat"));
            let Some((name, size, header)) = header.filter(|_| is_whole || is_needed) else {
                // Past a tag of a wrong size.
                source.skip(1)?;
                let is_index = |bytes: &[u8]| {
                    matches!(
                        (bytes.get(4..8), bytes.get(12..16)),
                        (Some(b"moov"), Some(b"mvhd")) | (Some(b"moof"), Some(b"mfhd"))
                    )
                };
                source.skip_until(16, is_index)?;
                continue;
            };
            let size = if size == u64::MAX { file.end - start } else { size };
            let body = Span { position: start + header, size: size.saturating_sub(header) };
            outline.is_cut_off |= !is_whole;
            match &name {
                b"ftyp" if outline.movie.is_some() => return Ok(Self { end: start, ..outline }),
                b"moov" if outline.movie.is_none() => outline.movie = Some(body),
                b"sidx" => outline.segment_indexes.push(body),
                b"moof" if is_whole => outline.fragments.push((start, body)),
                _ => (),
            }
            source.skip(size)?;
        }
        Ok(outline)
    }
}

fn read(source: &mut Source, body: Span) -> Result<Vec<u8>> {
    source.seek(body.position);
    Ok(source.take(body.size.min(LARGEST_BYTES) as usize)?.to_vec())
}

/// The duration of the fragments that a `sidx` box lists for a track, in that track's ticks.
fn indexed_length(index: &[u8], track: u64, tick_rate: u64) -> Option<u64> {
    let own_rate =
        field(index, 8, 4).ok().filter(|&rate| rate > 0 && field(index, 4, 4).ok() == Some(track))?;
    let rows = index.get(16 + 2 * boxes::time_bytes(index)..)?.chunks_exact(12);
    // The others point to further indexes.
    let ticks = rows.filter(|row| row[0] < 0x80).map(|row| big_endian(&row[4..8])).sum();
    Some(rescale(ticks, own_rate, tick_rate as u32))
}

/// A movie's or a track's ticks in a second, and its length in them.
#[derive(Clone, Copy)]
struct Clock {
    rate: u64,
    duration: u64,
}

impl Clock {
    fn of(header: &[u8]) -> Result<Self> {
        let width = boxes::time_bytes(header);
        let (rate, duration) = (field(header, 4 + 2 * width, 4)?, field(header, 8 + 2 * width, width)?);
        ensure!(rate > 0, DAMAGED);
        let is_unset = duration == u32::MAX.into() || duration == u64::MAX;
        Ok(Self { rate, duration: if is_unset { 0 } else { duration } })
    }
}

/// The track's ticks from the start of the earliest track to its own, by the fragments' clocks.
fn late_start(movie: &[u8], starts: &BTreeMap<u64, u64>, track: u64, clock: Clock) -> u64 {
    let starts_in_own_ticks = boxes::search(movie, b"trak").filter_map(|other| {
        let rate = Clock::of(boxes::at(other, &[b"mdia", b"mdhd"]).ok()?).ok()?.rate;
        Some(rescale(*starts.get(&id_of(other).ok()?)?, rate, clock.rate as u32))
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
