//! Raw AAC: frames that each have an ADTS header. Nothing says where the encoder's lead-in ends.

use anyhow::Result;
use rusty_aac::{AdtsHeader, parse_adts};

use super::byte_stream::ByteStream;
use super::codec;
use super::findings::Findings;
use super::packets::{Packet, Packets};
use super::part::Part;
use super::signature::is_tag;
use super::track::Track;

const HEADER_BYTES: usize = 7;
/// This many bytes hold three frames and the next header.
const RUN_BYTES: usize = 3 * 8192 + HEADER_BYTES;

pub(super) fn open(input: &mut ByteStream, findings: &mut Findings) -> Result<Part> {
    let packets = AdtsPackets { kind: parse_adts(input.peek(HEADER_BYTES)?).ok().map(FrameKind::of) };
    Ok(Track::open(input, findings, codec::aac(None)?, Box::new(packets))?.into_part(0..u64::MAX))
}

struct AdtsPackets {
    /// The kind of the first frame.
    kind: Option<FrameKind>,
}

impl Packets for AdtsPackets {
    fn next(&mut self, input: &mut ByteStream, findings: &mut Findings) -> Result<Option<Packet>> {
        let head = input.peek(8)?;
        if parse_adts(head).is_err() && !is_tag(head) {
            let (is_stump, start) = (head.first() == Some(&0xFF), input.position());
            if input.skip_until(RUN_BYTES, begins_run)? {
                findings.skip_damage(input.position() - start);
            } else {
                findings.is_cut_off |= is_stump;
            }
        }
        // A frame of another kind begins another part.
        let header = parse_adts(input.peek(HEADER_BYTES)?)
            .ok()
            .filter(|&header| Some(FrameKind::of(header)) == self.kind);
        let Some(header) = header else { return Ok(None) };
        let bytes = input.take(header.frame_length)?.to_vec();
        findings.is_cut_off |= bytes.len() < header.frame_length;
        Ok((bytes.len() == header.frame_length).then_some(Packet { bytes, padding_ns: 0 }))
    }
}

pub(super) fn find_start(bytes: &[u8]) -> Option<usize> {
    (0..bytes.len()).find(|&at| begins_run(&bytes[at..]))
}

/// Whether three frames of a kind follow one another, or as many as fill the bytes exactly.
fn begins_run(bytes: &[u8]) -> bool {
    let (mut rest, mut first) = (bytes, None);
    for _ in 0..3 {
        let header = rusty_aac::is_adts(rest).then(|| parse_adts(rest).ok()).flatten();
        let header =
            header.filter(|&header| *first.get_or_insert(FrameKind::of(header)) == FrameKind::of(header));
        match header.and_then(|header| rest.get(header.frame_length..)) {
            Some([]) => break,
            Some(after) => rest = after,
            None => return false,
        }
    }
    true
}

/// What all the frames of one stream have in common.
#[derive(Clone, Copy, PartialEq)]
struct FrameKind {
    object_type: u8,
    sample_rate: u32,
    channels: u16,
}

impl FrameKind {
    fn of(header: AdtsHeader) -> Self {
        Self { object_type: header.object_type, sample_rate: header.sample_rate, channels: header.channels }
    }
}
