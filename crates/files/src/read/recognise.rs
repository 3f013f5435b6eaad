//! Telling the container from its first bytes, past any tags.

use anyhow::{Result, bail};

use super::losses::Findings;
use super::source::{Source, find, little_endian};
use super::unreadable::{Unreadable, name_of_format};
use super::{NO_AUDIO, Part, adts, aiff, caf, flac, matroska, mp3, mp4, ogg, wav};

type Open = fn(&mut Source, &mut Findings) -> Result<Part>;

/// Padding or a broken frame may come before the first whole frame of an MP3 or of raw AAC.
const SEARCH_BYTES: usize = 16_384;
pub(super) const SIGNATURE_BYTES: usize = 12;

/// Leaves the source at the container's start.
pub(super) fn container(source: &mut Source) -> Result<Open> {
    skip_tags(source)?;
    if let Some(open) = by_signature(source.peek(SIGNATURE_BYTES)?) {
        return Ok(open);
    }
    let head = source.peek(SEARCH_BYTES)?;
    // A tag or an earlier file may be padded.
    let zeros = head.iter().take_while(|&&byte| byte == 0).count();
    if let Some((at, open)) =
        (zeros.saturating_sub(3)..=zeros).find_map(|at| Some((at, by_signature(&head[at..])?)))
    {
        source.skip(at as u64)?;
        return Ok(open);
    }
    let is_mp3 = !head.starts_with(b"RIFF") && nanomp3::detect(head);
    // A video may hold MP3 frames, in pieces.
    let is_video = |name: &str| name.contains("MPEG") || name.contains("video");
    match (name_of_format(head), adts::find_start(head)) {
        (Some(name), _) if !is_mp3 || is_video(name) => bail!(Unreadable::format(name)),
        _ if is_mp3 => Ok(mp3::open),
        (_, Some(start)) => Ok(source.skip(start as u64).map(|()| adts::open as Open)?),
        _ if head.is_empty() => bail!(NO_AUDIO),
        _ if head.starts_with(b"MThd") => bail!("this is a MIDI file, which holds notes and no sound"),
        _ => bail!(Unreadable::unknown()),
    }
}

pub(super) fn by_signature(head: &[u8]) -> Option<Open> {
    Some(match head {
        [b'R', b'I', b'F', b'F' | b'X', _, _, _, _, b'W', b'A', b'V', b'E', ..]
        | [b'R', b'F', b'6', b'4', ..]
        | [b'B', b'W', b'6', b'4', ..]
        | [b'r', b'i', b'f', b'f', 0x2E, 0x91, ..] => wav::open,
        [b'f', b'L', b'a', b'C', ..] => flac::open,
        [b'F', b'O', b'R', b'M', _, _, _, _, b'A', b'I', b'F', ..] => aiff::open,
        [b'c', b'a', b'f', b'f', 0, 1, ..] => caf::open,
        [b'O', b'g', b'g', b'S', ..] => ogg::open,
        [0x1A, 0x45, 0xDF, 0xA3, ..] => matroska::open,
        // Old QuickTime movies have no `ftyp`.
        _ if matches!(head.get(4..8)?, b"ftyp" | b"moov" | b"mdat" | b"wide" | b"free" | b"skip") => {
            mp4::open
        }
        _ => return None,
    })
}

pub(super) fn is_tag(head: &[u8]) -> bool {
    matches!(head, [b'I', b'D', b'3', 2..=4, ..]) || head.starts_with(b"TAG") || head.starts_with(b"APETAGEX")
}

/// Taggers put these before and after any kind of audio.
fn skip_tags(source: &mut Source) -> Result<()> {
    const HAS_FOOTER: u8 = 0x10;
    loop {
        let size = match *source.peek(16)? {
            [b'I', b'D', b'3', 2..=4, _, flags, a, b, c, d, ..] => {
                let size = [a, b, c, d].iter().fold(0, |size, &byte| size << 7 | usize::from(byte & 0x7F));
                true_size(source, size + if flags & HAS_FOOTER == 0 { 10 } else { 20 })? as u64
            }
            [b'T', b'A', b'G', ..] => 128,
            [b'A', b'P', b'E', b'T', b'A', b'G', b'E', b'X', _, _, _, _, ref size @ ..] => {
                32 + little_endian(size)
            }
            _ => return Ok(()),
        };
        source.skip(size)?;
    }
}

/// An ID3 tag's own size holds if something known follows it. Otherwise the audio's start is searched for.
fn true_size(source: &mut Source, size: usize) -> Result<usize> {
    const FURTHEST_BYTES: usize = 4 << 20;
    let next = source.peek(size + SIGNATURE_BYTES)?.get(size..).unwrap_or_default();
    if by_signature(next).is_some() || is_tag(next) || matches!(next, [0xFF, 0xE0..=0xFF, ..]) {
        return Ok(size);
    }
    let bytes = &source.peek(size + FURTHEST_BYTES)?[10..];
    let start = flac::find_start(bytes)
        .or_else(|| find(bytes, b"WAVEfmt ")?.checked_sub(8))
        .or_else(|| nanomp3::frames(bytes).find(|frame| frame.layer == 3).map(|frame| frame.offset))
        .or_else(|| adts::find_start(bytes));
    Ok(start.map_or(size, |start| 10 + start))
}
