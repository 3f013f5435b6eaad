//! Apple's Core Audio Format. Symphonia's reader takes none that is cut off or has its length unset.

use anyhow::{Context, Result, bail};

use super::byte_stream::ByteStream;
use super::bytes::{field, find};
use super::chunks::{AudioExtent, ChunkHeader, Chunks, is_id};
use super::codec::{self, Coding, Fixed, OpusHead};
use super::errors::{CUT_OFF, DAMAGED, NO_AUDIO};
use super::findings::Findings;
use super::fixed_blocks;
use super::packets::{ByteSpan, IndexedPackets};
use super::part::Part;
use super::track::{Track, rescale};

const CHUNKS: Chunks = Chunks { size_bytes: 8, alignment: 1, ..Chunks::IFF };

pub(super) fn open(input: &mut ByteStream, findings: &mut Findings) -> Result<Part> {
    /// The audio's chunk begins with a count of edits.
    const EDIT_COUNT_BYTES: u64 = 4;
    const TABLE_HEADER_BYTES: usize = 24;
    let file = input.make_seekable()?;
    input.skip(8)?;
    let (mut description, mut cookie, mut table, mut audio) = (None, Vec::new(), None, None);
    while audio.is_none() || is_id(input.peek(4)?) {
        let Some(header @ ChunkHeader { id, size }) = CHUNKS.next(input)? else { break };
        if id == *b"data" && audio.is_none() {
            let size = size.checked_sub(EDIT_COUNT_BYTES).filter(|_| size != u64::MAX);
            audio = Some(AudioExtent { offset: input.position() + EDIT_COUNT_BYTES, bytes: size });
            input.skip(size.map_or(u64::MAX, |size| size + EDIT_COUNT_BYTES))?;
            continue;
        }

        let wanted: &[_] = match audio {
            None => &[b"kuki", b"pakt", b"data"],
            Some(_) if table.is_none() && id != *b"pakt" => &[b"pakt"],
            Some(_) => &[],
        };
        match (&id, CHUNKS.pass(input, header, wanted, findings)?) {
            (b"desc", body) => description = body,
            (b"kuki", body) => cookie = body.unwrap_or_default(),
            (b"pakt", body) => table = body,
            _ => (),
        }
    }
    let (end, description) = (input.position(), description.context(CUT_OFF)?);
    let audio = audio.context(NO_AUDIO)?;
    input.seek(audio.offset.min(file.end));

    let sample_rate = f64::from_bits(field(&description, 0, 8)?).round() as u32;
    let name = description.get(8..12).context(DAMAGED)?;
    let number = |at| field(&description, at, 4).map(|number| number as usize);
    let (flags, packet_bytes, packet_frames) = (number(12)?, number(16)?, number(20)?);
    let (channels, bits) = (number(24)?, number(28)?);
    // FFmpeg 5 writes FLAC with no cookie, and with counts of frames that may be any number.
    let is_bare_flac = name == b"flac" && cookie.is_empty();
    let decoder = match name {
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
            return Ok(Part {
                end_offset: Some(end),
                ..fixed_blocks::open(fixed?, input, audio.bytes, frames)
            });
        }
    };

    // Packets that are all of one size need no table.
    let table = table.or((packet_bytes > 0).then(|| vec![0; TABLE_HEADER_BYTES]));
    let Some(table) = table else { bail!("{CUT_OFF}, and its table of packets is lost") };
    let (packets, lead_in_frames) = (field(&table, 0, 8)?, field(&table, 16, 4)?);
    // Zero stands for unknown.
    let frames = if is_bare_flac { 0 } else { field(&table, 8, 8)? };
    let numbers = variable_length_numbers(table.get(TABLE_HEADER_BYTES..).context(DAMAGED)?);
    let lists_frames = packet_frames == 0 && numbers.len() as u64 != packets;
    let mut numbers = numbers.into_iter();
    let mut spans = Vec::new();
    let audio_end = audio.bytes.map_or(u64::MAX, |bytes| audio.offset.saturating_add(bytes));
    let mut position = audio.offset;
    while position < audio_end.min(file.end) {
        let size = if packet_bytes > 0 { Some(packet_bytes as u64) } else { numbers.next() };
        let Some(size) = size else { break };
        if lists_frames {
            numbers.next();
        }
        spans.push(ByteSpan { offset: position, size });
        position = position.saturating_add(size);
    }
    let track = Track::open(input, findings, decoder, Box::new(IndexedPackets::new(spans)))?;
    let decoded_rate = track.format().sample_rate;
    let scaled = |frames: u64| rescale(frames, sample_rate.into(), decoded_rate);
    let music_end = if frames == 0 { u64::MAX } else { scaled(lead_in_frames.saturating_add(frames)) };
    Ok(Part {
        end_offset: Some(end),
        promised_frames: (audio.bytes.is_some() && audio_end > file.end).then_some(scaled(frames)),
        ..track.into_part(scaled(lead_in_frames)..music_end)
    })
}

/// Parses numbers that have seven bits in each byte. The eighth bit is set in every byte but a number's last.
fn variable_length_numbers(bytes: &[u8]) -> Vec<u64> {
    let number = |bytes: &[u8]| bytes.iter().fold(0, |number, &byte| number << 7 | u64::from(byte & 0x7F));
    bytes.split_inclusive(|&byte| byte < 0x80).map(number).collect()
}
