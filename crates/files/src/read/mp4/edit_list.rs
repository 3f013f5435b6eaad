//! Which of a track's frames are played, and when: by its edit list, or by iTunes's tag.

use std::ops::Range;

use anyhow::{Result, ensure};

use super::boxes;
use super::clock::Clock;
use crate::read::bytes::{big_endian, find};
use crate::read::edits::Edit;
use crate::read::findings::Findings;
use crate::read::track::rescale;

/// This is far more than anyone cuts by hand.
const MOST_EDITS: usize = 10_000;
/// A speed of 1, with sixteen bits after the point.
const FULL_SPEED: u64 = 1 << 16;

/// A row of the list.
struct Entry {
    /// It counts in the movie's ticks. In the last row, zero means all that is left.
    duration_ticks: u64,
    /// It counts in the track's ticks, and is `None` for a pause.
    start_ticks: Option<u64>,
    speed: u64,
}

pub(super) struct EditList {
    entries: Vec<Entry>,
    /// The movie's ticks in a second, unless its header is damaged.
    movie_rate: Option<u64>,
    media: Clock,
    is_fragmented: bool,
    itunes_span: Option<Range<u64>>,
}

impl EditList {
    pub fn of(movie: &[u8], track: &[u8], media: Clock, is_fragmented: bool) -> Result<Self> {
        let list = boxes::at(track, &[b"edts", b"elst"]).unwrap_or_default();
        let width = boxes::time_bytes(list);
        let entry = |row: &[u8]| Entry {
            duration_ticks: big_endian(&row[..width]),
            start_ticks: (row[width] < 0x80).then(|| big_endian(&row[width..2 * width])),
            speed: big_endian(&row[2 * width..]),
        };
        let rows = boxes::rows(list, 2 * width + 4).into_iter().flatten();
        let mut entries: Vec<Entry> = rows.take(MOST_EDITS + 1).map(entry).collect();
        ensure!(entries.len() <= MOST_EDITS, "it has more than {MOST_EDITS} edits, which is the limit");
        // A speed of zero holds a picture still, and sound has a pause there. If no edit has another speed, zero
        // is a writer's mistake for full speed.
        if entries.iter().any(|entry| entry.start_ticks.is_some() && entry.speed > 0) {
            entries.iter_mut().filter(|entry| entry.speed == 0).for_each(|entry| entry.start_ticks = None);
        }
        while entries.pop_if(|entry| entry.start_ticks.is_none()).is_some() {}
        let header = boxes::search(movie, b"mvhd").next();
        let movie_rate = header.and_then(|header| Clock::of(header).ok()).map(|clock| clock.tick_rate);
        Ok(Self { entries, movie_rate, media, is_fragmented, itunes_span: itunes_span(movie) })
    }

    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    /// The edits of a track that is `length_frames` long, or of unknown length if that is zero.
    /// `lead_in_frames` is the codec's own, which counts where the list gives none.
    pub fn edits(
        &self,
        sample_rate: u32,
        length_frames: u64,
        lead_in_frames: u64,
        findings: &mut Findings,
    ) -> Vec<Edit> {
        let is_inside = |span: &Range<u64>| span.start < length_frames || length_frames == 0;
        let movie_frames = |ticks: u64| self.movie_rate.map_or(0, |rate| rescale(ticks, rate, sample_rate));
        let media_frames = |ticks: u64| rescale(ticks, self.media.tick_rate, sample_rate);
        let has_end = !self.is_fragmented && self.media.duration_ticks > 0;
        let track_end = if has_end { media_frames(self.media.duration_ticks) } else { u64::MAX };
        let is_one_piece = self.entries.iter().filter(|entry| entry.start_ticks.is_some()).count() <= 1;

        let mut edits = Vec::new();
        for (index, entry) in self.entries.iter().enumerate() {
            let Some(start) = entry.start_ticks.map(media_frames) else {
                edits.push(Edit::Pause(movie_frames(entry.duration_ticks)));
                continue;
            };
            let speed = if entry.speed == 0 { FULL_SPEED } else { entry.speed };
            if speed != FULL_SPEED {
                findings.remark("its edits change the speed, and were read at the recorded one".to_owned());
            }
            let frames =
                (movie_frames(entry.duration_ticks) as f64 * speed as f64 / FULL_SPEED as f64).round() as u64;
            let end = start.saturating_add(frames);
            if index + 1 < self.entries.len() {
                // Silence stands for what the track does not have, so that the next edit comes on time.
                let held_end = if length_frames > 0 { end.min(length_frames).max(start) } else { end };
                edits.extend([Edit::Play(start..held_end), Edit::Pause(end - held_end)]);
            } else {
                // A fragmented file's list is written before its length is known. And an edit is timed
                // more coarsely than the track, so it counts only where it is a tick shorter.
                let is_open = frames == 0 || is_one_piece && !has_end;
                let is_shorter = track_end.saturating_sub(end) > movie_frames(1);
                edits
                    .push(Edit::Play(start..if is_shorter && !is_open { end } else { track_end.max(start) }));
            }
        }

        let is_heard = |edit: &Edit| matches!(edit, Edit::Play(span) if !span.is_empty() && is_inside(span));
        if let Some(span) = self.itunes_span.clone().filter(|span| is_one_piece && is_inside(span)) {
            edits.pop();
            edits.push(Edit::Play(span));
        } else if edits.is_empty() && has_end {
            edits.push(Edit::Play(lead_in_frames..track_end));
        }
        if edits.iter().any(is_heard) { edits } else { vec![Edit::Play(lead_in_frames..u64::MAX)] }
    }
}

/// The frames that are music by iTunes's tag, whose second and fourth hexadecimal numbers are the lead-in and
/// the length.
fn itunes_span(movie: &[u8]) -> Option<Range<u64>> {
    const NAME: &[u8] = b"iTunSMPB";
    const DATA_HEADER: usize = 16;
    let text = movie.get(find(movie, NAME)? + NAME.len() + DATA_HEADER..)?;
    let mut numbers = str::from_utf8(text.get(..44)?).ok()?.split_whitespace();
    let mut second = || u64::from_str_radix(numbers.nth(1)?, 16).ok();
    let (start, length_frames) = (second()?, second()?);
    Some(start..start.checked_add(length_frames)?).filter(|span| !span.is_empty())
}
