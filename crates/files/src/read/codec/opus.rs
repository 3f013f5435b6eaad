//! Opus, which is always decoded at 48 kHz.

use anyhow::{Context, Result, bail, ensure};
use opus_rs::multistream::{ChannelMappingTable, MultistreamDecoder};

use super::{Codec, damaged, from_vorbis_order};
use crate::read::DAMAGED;
use crate::read::source::{big_endian, little_endian};
use crate::read::unreadable::Unreadable;
use crate::{Depth, Format};

const SAMPLE_RATE: u32 = 48_000;

pub(in crate::read) struct OpusHead {
    /// Frames at the start that are not music.
    pub lead_in: u64,
    channels: usize,
    gain_db: f64,
    family: u8,
    /// The number of streams, how many of them are stereo, and each channel's place among them.
    table: Vec<u8>,
}

impl OpusHead {
    /// Mono or stereo.
    pub fn plain(channels: usize) -> Self {
        Self { lead_in: 0, channels, gain_db: 0.0, family: 0, table: Vec::new() }
    }

    pub fn of_ogg(head: &[u8]) -> Result<Self> {
        Self::of(head.get(8..).context(DAMAGED)?, little_endian)
    }

    pub fn of_mp4(head: &[u8]) -> Result<Self> {
        Self::of(head, big_endian)
    }

    fn of(head: &[u8], number: fn(&[u8]) -> u64) -> Result<Self> {
        let (fields, table) = head.split_at_checked(11).context(DAMAGED)?;
        Ok(Self {
            lead_in: number(&fields[2..4]),
            channels: fields[1].into(),
            gain_db: f64::from(number(&fields[8..10]) as i16) / 256.0,
            family: fields[10],
            table: table.to_vec(),
        })
    }

    pub fn format(&self) -> Format {
        Format::new(SAMPLE_RATE, self.channels, Depth::Float32)
    }
}

pub(in crate::read) fn opus(head: &OpusHead) -> Result<Codec> {
    const SURROUND: u8 = 1;
    const SILENT: u8 = 255;
    /// 120 ms.
    const LONGEST_PACKET: usize = 5760;
    let table: &[u8] = match (head.family, head.channels) {
        (0, 1) => &[1, 0, 0],
        (0, 2) => &[1, 1, 0, 1],
        (SURROUND | 2 | 255, 1..) => head.table.get(..2 + head.channels).context(DAMAGED)?,
        _ => bail!(Unreadable::codec("Opus with a rare layout of channels")),
    };
    let (streams, pairs, places) = (usize::from(table[0]), usize::from(table[1]), &table[2..]);
    let are_placed = places.iter().all(|&place| place == SILENT || usize::from(place) < streams + pairs);
    ensure!(streams > 0 && pairs <= streams && streams + pairs <= 255 && are_placed, DAMAGED);
    let table = ChannelMappingTable {
        channels: head.channels as u8,
        stream_count: table[0],
        coupled_count: table[1],
        mapping: places.to_vec(),
    };
    let mut decoder = MultistreamDecoder::new(SAMPLE_RATE as i32, table).map_err(damaged)?;
    let mut samples = vec![0.0; LONGEST_PACKET * head.channels];
    let (format, gain, family) = (head.format(), 10_f64.powf(head.gain_db / 20.0), head.family);
    Ok(Box::new(move |packet, block| {
        let frames = decoder.decode(packet, LONGEST_PACKET, &mut samples).map_err(damaged)?;
        block.extend(samples[..frames * format.channels].iter().map(|&sample| f64::from(sample) * gain));
        if family == SURROUND {
            from_vorbis_order(block, format.channels);
        }
        Ok(format)
    }))
}
