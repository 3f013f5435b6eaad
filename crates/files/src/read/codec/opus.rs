//! Opus, which is always decoded at 48 kHz.

use anyhow::{Context, Result, bail, ensure};
use opus_rs::multistream::{ChannelMappingTable, MultistreamDecoder};

use super::channel_order::from_vorbis_order;
use super::decoder::Decoder;
use crate::format::{Depth, Format};
use crate::read::bytes::{big_endian, little_endian};
use crate::read::errors::{DAMAGED, damaged};
use crate::read::unreadable::Unreadable;

const SAMPLE_RATE: u32 = 48_000;
/// A packet lasts 120 ms at most.
const LONGEST_PACKET_FRAMES: usize = 5760;

pub(in crate::read) struct OpusHead {
    /// Frames at the start that are not music.
    pub lead_in_frames: u64,
    channels: usize,
    gain_db: f64,
    family: u8,
    /// The number of streams, how many of them are stereo, and each channel's index among them.
    table: Vec<u8>,
}

impl OpusHead {
    /// The header of a mono or stereo stream whose container stores none.
    pub fn plain(channels: usize) -> Self {
        Self { lead_in_frames: 0, channels, gain_db: 0.0, family: 0, table: Vec::new() }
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
            lead_in_frames: number(&fields[2..4]),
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

pub(in crate::read) fn opus(head: &OpusHead) -> Result<Box<dyn Decoder>> {
    const SURROUND: u8 = 1;
    const SILENT: u8 = 255;
    let table: &[u8] = match (head.family, head.channels) {
        (0, 1) => &[1, 0, 0],
        (0, 2) => &[1, 1, 0, 1],
        (SURROUND | 2 | 255, 1..) => head.table.get(..2 + head.channels).context(DAMAGED)?,
        _ => bail!(Unreadable::codec("Opus with a rare layout of channels")),
    };
    let (streams, pairs, indexes) = (usize::from(table[0]), usize::from(table[1]), &table[2..]);
    let are_in_range = indexes.iter().all(|&index| index == SILENT || usize::from(index) < streams + pairs);
    ensure!(streams > 0 && pairs <= streams && streams + pairs <= 255 && are_in_range, DAMAGED);
    let table = ChannelMappingTable {
        channels: head.channels as u8,
        stream_count: table[0],
        coupled_count: table[1],
        mapping: indexes.to_vec(),
    };
    Ok(Box::new(Opus {
        decoder: MultistreamDecoder::new(SAMPLE_RATE as i32, table).map_err(damaged)?,
        format: head.format(),
        gain: 10_f64.powf(head.gain_db / 20.0),
        is_surround: head.family == SURROUND,
        scratch: vec![0.0; LONGEST_PACKET_FRAMES * head.channels],
    }))
}

struct Opus {
    decoder: MultistreamDecoder,
    format: Format,
    gain: f64,
    is_surround: bool,
    scratch: Vec<f32>,
}

impl Decoder for Opus {
    fn decode(&mut self, packet: &[u8], block: &mut Vec<f64>) -> Result<Format> {
        let frames =
            self.decoder.decode(packet, LONGEST_PACKET_FRAMES, &mut self.scratch).map_err(damaged)?;
        let samples = &self.scratch[..frames * self.format.channels];
        block.extend(samples.iter().map(|&sample| f64::from(sample) * self.gain));
        if self.is_surround {
            from_vorbis_order(block, self.format.channels);
        }
        Ok(self.format)
    }
}
