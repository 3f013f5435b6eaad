//! Ogg, holding Vorbis, Opus or FLAC. Each link of a chain is a part.
//! Symphonia's reader loses all of an Opus stream whose comments are malformed, so the pages are `ogg`'s.

use anyhow::{Context, Result, bail};
use ogg::Packet;
use ogg::reading::{BasePacketReader, OggPage, PageParser};

use super::codec::{self, FlacStream, OpusHead};
use super::losses::Findings;
use super::source::Source;
use super::unreadable::Unreadable;
use super::{CUT_OFF, DAMAGED, NO_AUDIO, Part, guarded};

const HEADER_BYTES: usize = 27;

pub(super) fn open(source: &mut Source, _: &mut Findings) -> Result<Part> {
    let mut link = Link { packets: BasePacketReader::new(), serial: None, has_begun: false, is_lost: false };
    let mut foreign = None;
    let first = loop {
        let Some(packet) = link.next(source)? else {
            let cause = if link.has_begun { NO_AUDIO } else { CUT_OFF };
            return Err(foreign.map_or(anyhow::anyhow!(cause), |name| Unreadable::codec(name).into()));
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
    // Comments and the like are told from audio by their first bytes, and never parsed.
    let (mut codec, format, lead_in, is_audio): (_, _, _, fn(&[u8]) -> bool) = match first.data[0] {
        1 => {
            let setup = loop {
                match link.next(source)?.context(CUT_OFF)?.data {
                    setup if setup.starts_with(b"\x05vorbis") => break setup,
                    _ if link.is_lost => bail!(DAMAGED),
                    _ => (),
                }
            };
            let (codec, format) = codec::vorbis(&first.data, &setup)?;
            (codec, format, 0, |packet| packet.first().is_some_and(|kind| kind & 1 == 0))
        }
        0x7F => {
            let description = first.data.get(17..).context(DAMAGED)?;
            let is_frame = |packet: &[u8]| packet.first() == Some(&0xFF);
            (codec::flac(description)?, FlacStream::new(description)?.format, 0, is_frame)
        }
        _ => {
            let head = OpusHead::of_ogg(&first.data)?;
            let is_audio = |packet: &[u8]| !packet.is_empty() && !packet.starts_with(b"OpusTags");
            (codec::opus(&head)?, head.format(), head.lead_in, is_audio)
        }
    };
    link.is_lost = false;

    // The frames so far by the stream's own count, and those of the lead-in that are still to come.
    let (mut position, mut unplayed, mut has_ended) = (0_u64, lead_in, false);
    let decoder = move |source: &mut Source, block: &mut Vec<f64>, findings: &mut Findings| {
        // A page at a time, since only its end has a time.
        while block.is_empty() && !has_ended {
            let (page_end, last_frames) = loop {
                let Some(packet) = link.next(source)? else {
                    (findings.is_cut_off, has_ended) = (true, true);
                    break (None, 0);
                };
                let mut decoded = Vec::new();
                if is_audio(&packet.data) && guarded(|| codec(&packet.data, &mut decoded)).is_err() {
                    link.is_lost = true;
                    decoded.clear();
                }
                block.extend(&decoded);
                has_ended = packet.last_in_stream();
                if packet.last_in_page() || has_ended {
                    break (Some(packet.absgp_page()), (decoded.len() / format.channels) as u64);
                }
            };
            let mut frames = (block.len() / format.channels) as u64;
            let page_end = page_end.unwrap_or(position.saturating_add(frames));
            let stated = page_end.saturating_sub(position);
            if frames > 0 && std::mem::take(&mut link.is_lost) {
                let gap = stated.saturating_sub(frames);
                findings.lose(gap.saturating_sub(unplayed), format.sample_rate);
                unplayed = unplayed.saturating_sub(gap);
            }
            if has_ended {
                // Opus may pad with more than one packet. Elsewhere a time so early is a wrong one.
                let most = if lead_in > 0 { last_frames.max(5760) } else { last_frames };
                frames = stated.clamp(frames.saturating_sub(most), frames);
            }
            position = if frames > 0 { page_end } else { position };
            block.truncate(frames as usize * format.channels);
            block.drain(..frames.min(unplayed) as usize * format.channels);
            unplayed = unplayed.saturating_sub(frames);
        }
        // Other streams, such as a video's, may go on.
        while block.is_empty() && link.next(source)?.is_some() {}
        Ok(())
    };
    Ok(Part { format, promised: None, end: None, decoder: Box::new(decoder) })
}

/// Streams that begin together.
struct Link {
    packets: BasePacketReader,
    /// The stream that is wanted, once that is known.
    serial: Option<u32>,
    /// Whether all streams' first pages have passed.
    has_begun: bool,
    /// Whether audio has been passed over that is yet to be accounted for.
    is_lost: bool,
}

impl Link {
    /// None at the end of the file, or where the next link begins.
    fn next(&mut self, source: &mut Source) -> Result<Option<Packet>> {
        const IS_FIRST: u8 = 2;
        let mut expected = source.position();
        loop {
            if let Some(packet) = self.packets.read_packet() {
                return Ok(Some(packet));
            }
            if !source.skip_until(4, |bytes| bytes.starts_with(b"OggS"))? {
                return Ok(None);
            }
            let Some((page, header, size)) = peek_page(source)? else {
                source.skip(1)?;
                continue;
            };
            if header[5] & IS_FIRST != 0 && self.has_begun {
                return Ok(None);
            }
            self.has_begun |= header[5] & IS_FIRST == 0;
            if source.position() > expected {
                self.lose_place();
            }
            source.skip(size as u64)?;
            expected = source.position();
            let is_wanted = self.serial.is_none_or(|serial| header[14..18] == serial.to_le_bytes());
            if is_wanted && self.packets.push_page(page).is_err() {
                self.lose_place();
            }
        }
    }

    fn lose_place(&mut self) {
        self.is_lost = true;
        self.packets.update_after_seek();
    }
}

/// With its header and its size, if it is whole and its checksum is right.
fn peek_page(source: &mut Source) -> Result<Option<(OggPage, [u8; HEADER_BYTES], usize)>> {
    let Some(&header) = source.peek(HEADER_BYTES)?.first_chunk() else { return Ok(None) };
    let Ok((mut parser, segments)) = PageParser::new(header) else { return Ok(None) };
    let body = HEADER_BYTES + segments;
    let Some(sizes) = source.peek(body)?.get(HEADER_BYTES..body) else { return Ok(None) };
    let size = body + parser.parse_segments(sizes.to_vec());
    let page =
        source.peek(size)?.get(body..size).and_then(|bytes| parser.parse_packet_data(bytes.to_vec()).ok());
    Ok(page.map(|page| (page, header, size)))
}
