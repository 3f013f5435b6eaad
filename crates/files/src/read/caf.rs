//! Apple's Core Audio Format. Symphonia's reader takes none that is cut off or has its length unset.

use anyhow::{Context, Result, bail};

use super::chunks::{Chunks, is_id};
use super::codec::{self, Coding, Fixed, OpusHead};
use super::losses::Findings;
use super::source::{Source, field, find};
use super::track::{self, Span};
use super::{CUT_OFF, DAMAGED, NO_AUDIO, Part};

const CHUNKS: Chunks = Chunks { size_bytes: 8, alignment: 1, ..Chunks::IFF };

pub(super) fn open(source: &mut Source, findings: &mut Findings) -> Result<Part> {
    /// The audio's chunk begins with this.
    const EDIT_COUNT: u64 = 4;
    const TABLE_HEADER: usize = 24;
    let file = source.make_seekable()?;
    source.skip(8)?;
    let (mut description, mut cookie, mut table, mut audio) = (None, Vec::new(), None, None);
    while audio.is_none() || is_id(source.peek(4)?) {
        let Some(header @ (id, size)) = CHUNKS.next(source)? else { break };
        if id == *b"data" && audio.is_none() {
            let size = size.checked_sub(EDIT_COUNT).filter(|_| size != u64::MAX);
            audio = Some((source.position() + EDIT_COUNT, size));
            source.skip(size.map_or(u64::MAX, |size| size + EDIT_COUNT))?;
            continue;
        }

        let wanted: &[_] = match audio {
            None => &[b"kuki", b"pakt", b"data"],
            Some(_) if table.is_none() && id != *b"pakt" => &[b"pakt"],
            Some(_) => &[],
        };
        match (&id, CHUNKS.pass(source, header, wanted, findings)?) {
            (b"desc", body) => description = body,
            (b"kuki", body) => cookie = body.unwrap_or_default(),
            (b"pakt", body) => table = body,
            _ => (),
        }
    }
    let (end, description) = (source.position(), description.context(CUT_OFF)?);
    let (start, size) = audio.context(NO_AUDIO)?;
    source.seek(start.min(file.end));

    let sample_rate = f64::from_bits(field(&description, 0, 8)?).round() as u32;
    let name = description.get(8..12).context(DAMAGED)?;
    let number = |at| field(&description, at, 4).map(|number| number as usize);
    let (flags, packet_bytes, packet_frames) = (number(12)?, number(16)?, number(20)?);
    let (channels, bits) = (number(24)?, number(28)?);
    // FFmpeg 5 writes FLAC with no cookie, and with counts of frames that may be any number.
    let is_bare_flac = name == b"flac" && cookie.is_empty();
    let codec = match name {
        b"aac " | b"aach" | b"aacp" | b"aacl" | b"aace" => codec::of_descriptors(&cookie)?,
        b"alac" => codec::alac(
            find(&cookie, b"\0\0\0\x24alac").and_then(|at| cookie.get(at + 12..)).unwrap_or(&cookie),
        )?,
        b"flac" if is_bare_flac => codec::undescribed_flac(),
        b"flac" => {
            codec::flac(find(&cookie, b"dfLa").and_then(|at| cookie.get(at + 12..)).unwrap_or(&cookie))?
        }
        b"opus" => codec::opus(&OpusHead::plain(channels))?,
        b".mp1" | b".mp2" | b".mp3" => codec::mp3(),
        _ => {
            let (is_float, is_big_endian) = (flags & 1 != 0, flags & 2 == 0);
            let coding = if is_float { Coding::Float } else { Coding::Signed };
            let fixed = match name {
                b"lpcm" => {
                    Fixed::pcm(sample_rate, channels, coding, packet_bytes / channels.max(1), is_big_endian)
                }
                _ => Fixed::apple(name, sample_rate, channels, bits, true),
            };
            let frames = table.and_then(|table| field(&table, 8, 8).ok());
            return Ok(Part { end: Some(end), ..fixed?.part(source, size, frames) });
        }
    };

    // Packets that are all of one size need no table.
    let table = table.or((packet_bytes > 0).then(|| vec![0; TABLE_HEADER]));
    let Some(table) = table else { bail!("{CUT_OFF}, and its table of packets is lost") };
    let (packets, lead_in) = (field(&table, 0, 8)?, field(&table, 16, 4)?);
    // Zero stands for unknown.
    let frames = if is_bare_flac { 0 } else { field(&table, 8, 8)? };
    let numbers = variable_length_numbers(table.get(TABLE_HEADER..).context(DAMAGED)?);
    let lists_frames = packet_frames == 0 && numbers.len() as u64 != packets;
    let mut numbers = numbers.into_iter();
    let mut spans = Vec::new();
    let audio_end = size.map_or(u64::MAX, |size| start.saturating_add(size));
    let mut position = start;
    while position < audio_end.min(file.end) {
        let size = if packet_bytes > 0 { Some(packet_bytes as u64) } else { numbers.next() };
        let Some(size) = size else { break };
        if lists_frames {
            numbers.next();
        }
        spans.push(Span { position, size });
        position = position.saturating_add(size);
    }
    let part = track::open(source, findings, codec, track::packets_at(spans), |decoded_rate, _| {
        let scaled = |frames: u64| track::rescale(frames, sample_rate.into(), decoded_rate);
        scaled(lead_in)..if frames == 0 { u64::MAX } else { scaled(lead_in.saturating_add(frames)) }
    })?;
    let promised = track::rescale(frames, sample_rate.into(), part.format.sample_rate);
    Ok(Part {
        end: Some(end),
        promised: (size.is_some() && audio_end > file.end).then_some(promised),
        ..part
    })
}

/// Seven bits to a byte, with the eighth set in all but a number's last.
fn variable_length_numbers(bytes: &[u8]) -> Vec<u64> {
    let number = |bytes: &[u8]| bytes.iter().fold(0, |number, &byte| number << 7 | u64::from(byte & 0x7F));
    bytes.split_inclusive(|&byte| byte < 0x80).map(number).collect()
}
