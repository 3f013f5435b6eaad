//! Ogg, holding Vorbis, Opus or FLAC. Each link of a chain is a part.
//! Symphonia's reader loses all of an Opus stream whose comments are malformed, so the pages are `ogg`'s.

mod pages;
mod reader;

use anyhow::{Context, Result, anyhow, bail};

use super::byte_stream::ByteStream;
use super::codec::{self, FlacStream, OpusHead, Vorbis};
use super::errors::{CUT_OFF, DAMAGED, NO_AUDIO};
use super::part::Part;
use super::unreadable::Unreadable;
use pages::Link;
use reader::{AudioStream, OggReader};

pub(super) fn open(input: &mut ByteStream) -> Result<Part> {
    let mut link = Link::new();
    let mut foreign = None;
    let first = loop {
        let Some(packet) = link.next(input)? else {
            let cause = if link.has_begun { NO_AUDIO } else { CUT_OFF };
            return Err(foreign.map_or(anyhow!(cause), |name| Unreadable::codec(name).into()));
        };
        match &packet.data[..] {
            [1, b'v', b'o', b'r', b'b', b'i', b's', ..] | [0x7F, b'F', b'L', b'A', b'C', ..] => break packet,
            head if head.starts_with(b"OpusHead") => break packet,
            head if head.starts_with(b"Speex") => foreign = Some("Speex"),
            head if head.starts_with(b"PCM     ") => foreign = Some("PCM in Ogg"),
            head if head.starts_with(b"fLaC") => foreign = Some("an early form of FLAC in Ogg"),
            _ => (),
        }
    };
    link.serial = Some(first.stream_serial());
    let stream = match first.data[0] {
        1 => {
            let setup = loop {
                match link.next(input)?.context(CUT_OFF)?.data {
                    setup if setup.starts_with(b"\x05vorbis") => break setup,
                    _ if link.has_lost_audio => bail!(DAMAGED),
                    _ => (),
                }
            };
            let vorbis = Vorbis::new(&first.data, &setup)?;
            AudioStream {
                format: vorbis.format(),
                decoder: Box::new(vorbis),
                lead_in_frames: 0,
                is_audio: |packet| packet.first().is_some_and(|kind| kind & 1 == 0),
            }
        }
        0x7F => {
            let flac = FlacStream::new(first.data.get(17..).context(DAMAGED)?)?;
            AudioStream {
                format: flac.format,
                decoder: Box::new(flac),
                lead_in_frames: 0,
                is_audio: |packet| packet.first() == Some(&0xFF),
            }
        }
        _ => {
            let head = OpusHead::of_ogg(&first.data)?;
            AudioStream {
                format: head.format(),
                decoder: codec::opus(&head)?,
                lead_in_frames: head.lead_in_frames,
                is_audio: |packet| !packet.is_empty() && !packet.starts_with(b"OpusTags"),
            }
        }
    };
    link.has_lost_audio = false;
    Ok(Part::new(stream.format, OggReader::new(link, stream)))
}
