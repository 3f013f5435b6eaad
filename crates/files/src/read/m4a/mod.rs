//! M4A, and the sound of an MP4 video: AAC or Apple Lossless.

mod codec;
mod packets;

use std::ops::Range;

use anyhow::{Context, Result, ensure};
use shiguredo_mp4::Decode;
use shiguredo_mp4::boxes::{MoovBox, TrakBox};

use super::source::Seekable;
use super::{DAMAGED, Decoder, NO_AUDIO};
use crate::Format;
use codec::Codec;
use packets::Packets;

pub(super) fn open(mut file: Seekable) -> Result<(Format, Decoder)> {
    let index = packets::read_index(&mut file)?;
    let (movie, _) = MoovBox::decode(&index).ok().context(DAMAGED)?;
    let is_sound = |track: &&TrakBox| &track.mdia_box.hdlr_box.handler_type == b"soun";
    let track = movie.trak_boxes.iter().find(is_sound).context(NO_AUDIO)?;
    let mut codec = Codec::new(track.mdia_box.minf_box.stbl_box.stsd_box.entries.first().context(DAMAGED)?)?;
    let mut packets = Packets::new(file, &movie, track)?;

    // Only decoding shows whether AAC doubles its sample rate, or its channels.
    let mut decoded = Vec::new();
    let format = codec.decode(&packets.next()?.context(NO_AUDIO)?, &mut decoded)?;
    let played = itunes_span(&index).unwrap_or_else(|| edited_span(&movie, track, format.sample_rate));
    let mut position = 0;
    let decoder = move |block: &mut Vec<f64>| {
        while block.is_empty() && position < played.end {
            if decoded.is_empty() {
                let Some(packet) = packets.next()? else { break };
                ensure!(
                    codec.decode(&packet, &mut decoded)? == format,
                    "its format changes part of the way through"
                );
            }
            let end = position + (decoded.len() / format.channels) as u64;
            let [from, to] =
                [played.start, played.end].map(|at| (at.clamp(position, end) - position) as usize);
            block.extend(&decoded[from * format.channels..to * format.channels]);
            decoded.clear();
            position = end;
        }
        Ok(())
    };
    Ok((format, Box::new(decoder)))
}

/// The frames that are music, not the encoder's lead-in and padding, by the track's edit list.
fn edited_span(movie: &MoovBox, track: &TrakBox, sample_rate: u32) -> Range<u64> {
    let media = &track.mdia_box.mdhd_box;
    let frames =
        |ticks: u64, rate: u32| (ticks as f64 * f64::from(sample_rate) / f64::from(rate)).round() as u64;
    let edits = track.edts_box.iter().flat_map(|edits| &edits.elst_box).flat_map(|list| &list.entries);
    let edits: Vec<_> = edits.filter(|edit| edit.media_time >= 0).collect();
    let start = edits.first().map_or(0, |edit| frames(edit.media_time as u64, media.timescale.get()));
    if movie.mvex_box.is_some() || media.duration == 0 {
        return start..u64::MAX;
    }
    let (end, tick_rate) =
        (frames(media.duration, media.timescale.get()).max(start), movie.mvhd_box.timescale.get());
    let edited_end = match edits[..] {
        [edit] if edit.edit_duration > 0 => start.saturating_add(frames(edit.edit_duration, tick_rate)),
        _ => end,
    };
    // An edit is timed more coarsely than the media, so it counts only where it is a tick shorter.
    start..if end.saturating_sub(edited_end) > frames(1, tick_rate) { edited_end } else { end }
}

/// The same by iTunes's tag, whose second and fourth hexadecimal numbers are the lead-in and the length.
fn itunes_span(index: &[u8]) -> Option<Range<u64>> {
    const NAME: &[u8] = b"iTunSMPB";
    const DATA_HEADER: usize = 16;
    let text =
        index.get(index.windows(NAME.len()).position(|name| name == NAME)? + NAME.len() + DATA_HEADER..)?;
    let mut numbers = str::from_utf8(text.get(..44)?).ok()?.split_whitespace();
    let mut second = || u64::from_str_radix(numbers.nth(1)?, 16).ok();
    let (start, length) = (second()?, second()?);
    Some(start..start.checked_add(length)?).filter(|span| !span.is_empty())
}
