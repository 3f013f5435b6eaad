//! A walk through a Matroska file's elements, which finds what Symphonia does not tell.

use std::collections::BTreeMap;
use std::ops::Range;

use anyhow::Result;

use crate::read::byte_stream::ByteStream;
use crate::read::bytes::big_endian;

#[derive(Default)]
pub(super) struct TrackFacts {
    number: u64,
    pub codec: String,
    pub delay_ns: u64,
    /// The padding at the end of the last block.
    pub padding_ns: u64,
    pub blocks: u64,
    /// The time of the earliest block, in the segment's ticks.
    pub start_ticks: Option<i64>,
}

#[derive(Default)]
pub(super) struct Survey {
    /// What Symphonia is shown before the clusters: the header, a segment of unknown size, its timing and its tracks.
    pub head: Vec<u8>,
    /// The offsets from the first cluster to the end of the last whole block.
    pub clusters: Option<Range<u64>>,
    /// The tracks by their numbers.
    pub tracks: BTreeMap<u64, TrackFacts>,
    pub is_cut_off: bool,
    /// The offset at which the file ends, or a joined one begins.
    pub end_offset: u64,
}

impl Survey {
    pub fn of(input: &mut ByteStream) -> Result<Self> {
        const HEADER: u64 = 0x1A45_DFA3;
        const SEGMENT: u64 = 0x1853_8067;
        const INFO: u64 = 0x1549_A966;
        const TRACKS: u64 = 0x1654_AE6B;
        const TRACK: u64 = 0xAE;
        const TRACK_NUMBER: u64 = 0xD7;
        const CODEC_ID: u64 = 0x86;
        const CODEC_DELAY: u64 = 0x56AA;
        const CLUSTER: u64 = 0x1F43_B675;
        const CLUSTER_TIME: u64 = 0xE7;
        const BLOCK_GROUP: u64 = 0xA0;
        const BLOCK: u64 = 0xA1;
        const SIMPLE_BLOCK: u64 = 0xA3;
        const DISCARD_PADDING: u64 = 0x75A2;
        /// These come after the last cluster, so nothing is lost with them.
        const CUES_AND_TAGS: [u64; 2] = [0x1C53_BB6B, 0x1254_C367];

        let file = input.make_seekable()?;
        let mut survey = Self { end_offset: file.end, ..Self::default() };
        let (mut entries, mut number, mut promised_end) = (Vec::<TrackFacts>::new(), 0, 0);
        let mut cluster_ticks = 0_i64;
        while input.position() < file.end {
            let start = input.position();
            let element = element(input.peek(12)?).filter(|&Element { id, size, header_bytes }| {
                let is_whole = size.is_some_and(|size| start + header_bytes + size <= file.end);
                is_whole || [SEGMENT, CLUSTER].contains(&id) || CUES_AND_TAGS.contains(&id) && number > 0
            });
            let Some(Element { id, size, header_bytes }) = element else {
                if survey.clusters.is_some() {
                    survey.is_cut_off = start < promised_end || promised_end == 0;
                    return Ok(survey);
                }
                // A tag has a wrong size, so the next element that matters is searched for.
                input.skip(1)?;
                let is_next = |bytes: &[u8]| {
                    bytes.get(..4).is_some_and(|id| [TRACKS, CLUSTER].contains(&big_endian(id)))
                };
                survey.is_cut_off = !input.skip_until(4, is_next)?;
                continue;
            };
            let end = size.map_or(file.end, |size| start + header_bytes + size);
            match id {
                HEADER if start > file.start => {
                    survey.end_offset = start;
                    break;
                }
                HEADER | INFO | TRACKS => survey.head.extend(input.peek((end - start) as usize)?),
                SEGMENT => survey.head.extend(b"\x18\x53\x80\x67\x01\xFF\xFF\xFF\xFF\xFF\xFF\xFF"),
                _ => (),
            }
            input.skip(header_bytes)?;
            let value = input.peek(size.unwrap_or(0).min(32) as usize)?;
            match (id, entries.last_mut()) {
                (SEGMENT, _) => promised_end = size.map_or(0, |_| end),
                (TRACK, _) => entries.push(Default::default()),
                (TRACK_NUMBER, Some(track)) => track.number = big_endian(value),
                (CODEC_ID, Some(track)) => {
                    track.codec =
                        value.split(|&byte| byte == 0).next().unwrap_or_default().escape_ascii().to_string();
                }
                (CODEC_DELAY, Some(track)) => track.delay_ns = big_endian(value),
                (CLUSTER, _) => {
                    survey.tracks.extend(entries.drain(..).map(|track| (track.number, track)));
                    survey.clusters.get_or_insert(start..start);
                    promised_end = promised_end.max(size.map_or(0, |_| end));
                }
                (CLUSTER_TIME, _) => cluster_ticks = i64::try_from(big_endian(value)).unwrap_or(i64::MAX),
                (BLOCK | SIMPLE_BLOCK, _) => {
                    let track_number = variable_length(value).unwrap_or_default();
                    number = track_number.value;
                    // A block's own time counts from its cluster's, and may be before that.
                    let step = value[track_number.bytes..]
                        .first_chunk()
                        .map_or(0, |&bytes| i16::from_be_bytes(bytes));
                    let time = cluster_ticks.saturating_add(step.into());
                    if let Some(track) = survey.tracks.get_mut(&number) {
                        (track.blocks, track.padding_ns) = (track.blocks + 1, 0);
                        track.start_ticks = Some(track.start_ticks.map_or(time, |start| start.min(time)));
                    }
                }
                // Negative padding belongs to the start of a block, and is ignored.
                (DISCARD_PADDING, _) if value.first() < Some(&0x80) => {
                    survey.tracks.entry(number).and_modify(|track| track.padding_ns = big_endian(value));
                }
                _ if CUES_AND_TAGS.contains(&id) && end > file.end => return Ok(survey),
                _ => (),
            }
            if let Some(clusters) =
                survey.clusters.as_mut().filter(|_| [BLOCK_GROUP, SIMPLE_BLOCK].contains(&id))
            {
                clusters.end = end;
            }
            if ![SEGMENT, TRACKS, TRACK, CLUSTER, BLOCK_GROUP].contains(&id) {
                input.seek(end);
            }
        }
        survey.is_cut_off |= survey.end_offset < promised_end;
        Ok(survey)
    }
}

struct Element {
    id: u64,
    /// The size of the body in bytes, if the writer knew it.
    size: Option<u64>,
    header_bytes: u64,
}

/// Parses the header of the element that these bytes begin.
fn element(bytes: &[u8]) -> Option<Element> {
    let id_bytes = variable_length(bytes).filter(|id| id.bytes <= 4)?.bytes;
    let size = variable_length(&bytes[id_bytes..])?;
    let unknown = (1 << (7 * size.bytes)) - 1;
    Some(Element {
        id: big_endian(&bytes[..id_bytes]),
        size: (size.value != unknown).then_some(size.value),
        header_bytes: (id_bytes + size.bytes) as u64,
    })
}

#[derive(Default)]
struct VariableLength {
    value: u64,
    bytes: usize,
}

/// Parses a number whose leading zeros tell how many bytes it has.
fn variable_length(bytes: &[u8]) -> Option<VariableLength> {
    let count = bytes.first().filter(|&&byte| byte > 0)?.leading_zeros() as usize + 1;
    Some(VariableLength { value: big_endian(bytes.get(..count)?) & ((1 << (7 * count)) - 1), bytes: count })
}
