//! Ogg, holding Vorbis, Opus or FLAC. Each link of a chain is a part.
//! Symphonia's reader loses all of an Opus stream whose comments are malformed, so the pages are `ogg`'s.

mod pages;

use anyhow::{Context, Result, anyhow, bail};

use super::codec::{self, FlacStream, OpusHead};
use super::losses::Findings;
use super::source::Source;
use super::unreadable::Unreadable;
use super::{CUT_OFF, DAMAGED, NO_AUDIO, Part, guarded};
use pages::Link;

pub(super) fn open(source: &mut Source, _: &mut Findings) -> Result<Part> {
    let mut link = Link::new();
    let mut foreign = None;
    let first = loop {
        let Some(packet) = link.next(source)? else {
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
