//! A container's packets, decoded in turn and trimmed to the music.

use std::ops::Range;

use anyhow::{Result, anyhow};

use super::codec::Codec;
use super::losses::Findings;
use super::source::Source;
use super::{CUT_OFF, NO_AUDIO, Part, guarded};

pub(super) struct Packet {
    pub bytes: Vec<u8>,
    /// Nanoseconds at its end that are not music.
    pub padding_ns: u64,
}

/// Gives the next packet, if there is one.
pub(super) type Packets = Box<dyn FnMut(&mut Source, &mut Findings) -> Result<Option<Packet>>>;

/// Where a packet is in the file.
#[derive(Clone, Copy)]
pub(super) struct Span {
    pub position: u64,
    pub size: u64,
}

pub(super) fn packets_at(spans: Vec<Span>) -> Packets {
    /// Only damage makes a packet larger.
    const LARGEST_BYTES: u64 = 16 << 20;
    let mut spans = spans.into_iter();
    Box::new(move |source, findings| {
        let Some(Span { position, size }) = spans.next() else { return Ok(None) };
        source.seek(position);
        let bytes = source.take(size.min(LARGEST_BYTES) as usize)?.to_vec();
        let is_whole = bytes.len() as u64 == size;
        findings.is_cut_off |= !is_whole;
        Ok(is_whole.then_some(Packet { bytes, padding_ns: 0 }))
    })
}

/// Ticks of one clock in frames.
pub(super) fn rescale(ticks: u64, tick_rate: u64, sample_rate: u32) -> u64 {
    (ticks as f64 * f64::from(sample_rate) / tick_rate as f64).round() as u64
}

/// `played` gives the frames that are music, not the encoder's lead-in and padding.
/// It is told the sample rate, and the frames of the first packet that decodes.
/// A packet that does not decode is taken to be as long as the last that did.
pub(super) fn open(
    source: &mut Source,
    findings: &mut Findings,
    mut codec: Codec,
    mut packets: Packets,
    played: impl FnOnce(u32, u64) -> Range<u64>,
) -> Result<Part> {
    // Only decoding shows whether AAC doubles its sample rate, or its channels.
    let (mut decoded, mut bad_packets, mut first_error) = (Vec::new(), 0, None);
    let (format, mut padding_ns) = loop {
        let Some(packet) = packets(source, findings)? else {
            return Err(first_error.unwrap_or(anyhow!(if findings.is_cut_off { CUT_OFF } else { NO_AUDIO })));
        };
        decoded.clear();
        match guarded(|| codec(&packet.bytes, &mut decoded)) {
            Ok(format) if !decoded.is_empty() => break (format, packet.padding_ns),
            Ok(_) => (),
            Err(error) => (bad_packets, first_error) = (bad_packets + 1, first_error.or(Some(error))),
        }
    };
    let played = played(format.sample_rate, (decoded.len() / format.channels) as u64);
    let (mut position, mut usual_frames) = (0, 0);
    let decoder = move |source: &mut Source, block: &mut Vec<f64>, findings: &mut Findings| {
        while block.is_empty() && position < played.end {
            let mut has_ended = false;
            if decoded.is_empty() {
                match packets(source, findings)? {
                    None => has_ended = true,
                    Some(packet) if packet.bytes.is_empty() => (),
                    Some(packet) => {
                        padding_ns = packet.padding_ns;
                        if guarded(|| codec(&packet.bytes, &mut decoded)).ok() != Some(format) {
                            decoded.clear();
                            bad_packets += 1;
                        }
                    }
                }
            }
            let frames = (decoded.len() / format.channels) as u64;
            usual_frames = if frames > 0 { frames } else { usual_frames };
            // Moves on by some frames, and gives those of them that are played.
            let mut advance = |frames: u64| {
                let start = position;
                position += frames;
                [played.start, played.end].map(|at| (at.clamp(start, position) - start) as usize)
            };
            let [from, to] = advance(std::mem::take(&mut bad_packets) * usual_frames);
            findings.gap += (to - from) as u64;
            let [from, to] =
                advance(frames.saturating_sub(rescale(padding_ns, 1_000_000_000, format.sample_rate)));
            block.extend(&decoded[from * format.channels..to * format.channels]);
            decoded.clear();
            if has_ended {
                break;
            }
        }
        Ok(())
    };
    Ok(Part { format, promised: None, end: None, decoder: Box::new(decoder) })
}
