//! Telling the container from its first bytes, past any tags, and opening its reader.

use anyhow::{Result, bail};

use super::byte_stream::ByteStream;
use super::bytes::{find, little_endian};
use super::errors::NO_AUDIO;
use super::findings::Findings;
use super::part::Part;
use super::signature::{ContainerKind, SIGNATURE_BYTES, by_signature, is_tag};
use super::unreadable::{Unreadable, name_of_format};
use super::{adts, aiff, caf, flac, matroska, mp3, mp4, ogg, wav};

/// Padding or a broken frame may come before the first whole frame of an MP3 or of raw AAC.
const SEARCH_BYTES: usize = 16_384;

/// Parses the header of the container that begins here.
pub(super) fn open(kind: ContainerKind, input: &mut ByteStream, findings: &mut Findings) -> Result<Part> {
    match kind {
        ContainerKind::Adts => adts::open(input, findings),
        ContainerKind::Aiff => aiff::open(input, findings),
        ContainerKind::Caf => caf::open(input, findings),
        ContainerKind::Flac => flac::open(input),
        ContainerKind::Matroska => matroska::open(input, findings),
        ContainerKind::Mp3 => mp3::open(input, findings),
        ContainerKind::Mp4 => mp4::open(input, findings),
        ContainerKind::Ogg => ogg::open(input),
        ContainerKind::Wav => wav::open(input, findings),
    }
}

/// Returns the kind of the container that comes next, and leaves the input at its start.
pub(super) fn container(input: &mut ByteStream) -> Result<ContainerKind> {
    skip_tags(input)?;
    if let Some(kind) = by_signature(input.peek(SIGNATURE_BYTES)?) {
        return Ok(kind);
    }
    let head = input.peek(SEARCH_BYTES)?;
    // A tag or an earlier file may be padded.
    let zeros = head.iter().take_while(|&&byte| byte == 0).count();
    if let Some((at, kind)) =
        (zeros.saturating_sub(3)..=zeros).find_map(|at| Some((at, by_signature(&head[at..])?)))
    {
        input.skip(at as u64)?;
        return Ok(kind);
    }
    let is_mp3 = !head.starts_with(b"RIFF") && nanomp3::detect(head);
    // A video may hold MP3 frames, in pieces.
    let is_video = |name: &str| name.contains("MPEG") || name.contains("video");
    match (name_of_format(head), adts::find_start(head)) {
        (Some(name), _) if !is_mp3 || is_video(name) => bail!(Unreadable::format(name)),
        _ if is_mp3 => Ok(ContainerKind::Mp3),
        (_, Some(start)) => Ok(input.skip(start as u64).map(|()| ContainerKind::Adts)?),
        _ if head.is_empty() => bail!(NO_AUDIO),
        _ if head.starts_with(b"MThd") => bail!("this is a MIDI file, which holds notes and no sound"),
        _ => bail!(Unreadable::unknown()),
    }
}

/// Passes over ID3 and APE tags, which taggers put before and after any kind of audio.
fn skip_tags(input: &mut ByteStream) -> Result<()> {
    const HAS_FOOTER: u8 = 0x10;
    loop {
        let size = match *input.peek(16)? {
            [b'I', b'D', b'3', 2..=4, _, flags, a, b, c, d, ..] => {
                let size = [a, b, c, d].iter().fold(0, |size, &byte| size << 7 | usize::from(byte & 0x7F));
                true_size(input, size + if flags & HAS_FOOTER == 0 { 10 } else { 20 })? as u64
            }
            [b'T', b'A', b'G', ..] => 128,
            [b'A', b'P', b'E', b'T', b'A', b'G', b'E', b'X', _, _, _, _, ref size @ ..] => {
                32 + little_endian(size)
            }
            _ => return Ok(()),
        };
        input.skip(size)?;
    }
}

/// An ID3 tag's own size holds if something known follows it. Otherwise the audio's start is searched for.
fn true_size(input: &mut ByteStream, size: usize) -> Result<usize> {
    const FURTHEST_BYTES: usize = 4 << 20;
    let next = input.peek(size + SIGNATURE_BYTES)?.get(size..).unwrap_or_default();
    if by_signature(next).is_some() || is_tag(next) || matches!(next, [0xFF, 0xE0..=0xFF, ..]) {
        return Ok(size);
    }
    let bytes = &input.peek(size + FURTHEST_BYTES)?[10..];
    let start = flac::find_start(bytes)
        .or_else(|| find(bytes, b"WAVEfmt ")?.checked_sub(8))
        .or_else(|| nanomp3::frames(bytes).find(|frame| frame.layer == 3).map(|frame| frame.offset))
        .or_else(|| adts::find_start(bytes));
    Ok(start.map_or(size, |start| 10 + start))
}
