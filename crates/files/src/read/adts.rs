//! Raw AAC: frames that each have an ADTS header. Nothing says where the encoder's lead-in ends.

use anyhow::Result;
use rusty_aac::{AdtsHeader, parse_adts};

use super::losses::Findings;
use super::recognise::is_tag;
use super::source::Source;
use super::track::{self, Packet};
use super::{Part, codec};

const HEADER_BYTES: usize = 7;
/// Holds three frames and the next header.
const RUN_BYTES: usize = 3 * 8192 + HEADER_BYTES;

pub(super) fn open(source: &mut Source, findings: &mut Findings) -> Result<Part> {
    let first = parse_adts(source.peek(HEADER_BYTES)?).ok().map(kind);
    let packets = move |source: &mut Source, findings: &mut Findings| {
        let head = source.peek(8)?;
        if parse_adts(head).is_err() && !is_tag(head) {
            let (is_stump, start) = (head.first() == Some(&0xFF), source.position());
            if source.skip_until(RUN_BYTES, begins_run)? {
                findings.skip_damage(source.position() - start);
            } else {
                findings.is_cut_off |= is_stump;
            }
        }
        // A frame of another kind begins another part.
        let header =
            parse_adts(source.peek(HEADER_BYTES)?).ok().filter(|&header| Some(kind(header)) == first);
        let Some(header) = header else { return Ok(None) };
        let bytes = source.take(header.frame_length)?.to_vec();
        findings.is_cut_off |= bytes.len() < header.frame_length;
        Ok((bytes.len() == header.frame_length).then_some(Packet { bytes, padding_ns: 0 }))
    };
    track::open(source, findings, codec::aac(None)?, Box::new(packets), |_, _| 0..u64::MAX)
}

pub(super) fn find_start(bytes: &[u8]) -> Option<usize> {
    (0..bytes.len()).find(|&at| begins_run(&bytes[at..]))
}

/// Whether three frames of a kind follow one another, or as many as fill the bytes exactly.
fn begins_run(bytes: &[u8]) -> bool {
    let (mut rest, mut first) = (bytes, None);
    for _ in 0..3 {
        let header = rusty_aac::is_adts(rest).then(|| parse_adts(rest).ok()).flatten();
        let header = header.filter(|&header| *first.get_or_insert(kind(header)) == kind(header));
        match header.and_then(|header| rest.get(header.frame_length..)) {
            Some([]) => break,
            Some(after) => rest = after,
            None => return false,
        }
    }
    true
}

fn kind(header: AdtsHeader) -> (u8, u32, u16) {
    (header.object_type, header.sample_rate, header.channels)
}
