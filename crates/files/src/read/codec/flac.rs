//! FLAC's frames. Symphonia's decoder does not take 32-bit stereo, which the writer's crate does.

use std::io::Read;

use anyhow::{Context, Result, ensure};
use flac_codec::decode::{FlacSampleReader, FlacStreamReader};
use flac_codec::metadata::{Metadata, Streaminfo, read_info};
use flac_codec::stream::FrameHeader;

use super::decoder::Decoder;
use crate::format::{Depth, Format, full_scale};
use crate::read::errors::{DAMAGED, damaged};

pub(in crate::read) struct FlacStream {
    pub format: Format,
    /// The length that the STREAMINFO block states.
    pub frames: Option<u64>,
    pub largest_frame_bytes: usize,
    info: Streaminfo,
    /// A file header that holds only the STREAMINFO block, with the length unset. Each frame is decoded behind it.
    head: Vec<u8>,
}

impl FlacStream {
    /// Takes the body of a STREAMINFO block.
    pub fn new(description: &[u8]) -> Result<Self> {
        let mut head = [b"fLaC\x80\0\0\x22", description.get(..34).context(DAMAGED)?].concat();
        let info = read_info(&head[..]).map_err(damaged)?;
        head[21] &= 0xF0;
        head[22..26].fill(0);
        let (bits, channels) = (info.bits_per_sample(), usize::from(info.channel_count()));
        // A poor encoder's frame may be larger than its samples.
        let stated = info.maximum_frame_size.map_or(0, |size| size.get() as usize);
        let largest_frame_bytes = stated.max(1024 + 16 * usize::from(info.maximum_block_size) * channels);
        let format = Format::new(info.sample_rate(), channels, Depth::holding(bits));
        Ok(Self { format, frames: info.total_samples(), largest_frame_bytes, info, head })
    }

    /// If these bytes begin a FLAC frame of this stream, returns the time of its start, in samples of one channel.
    pub fn start_of(&self, mut bytes: &[u8]) -> Option<u64> {
        let header = FrameHeader::read(&mut bytes, &self.info).ok()?;
        let unit = if header.blocking_strategy { 1 } else { self.info.maximum_block_size };
        Some(header.frame_number.0 * u64::from(unit))
    }

    /// Decodes the frame that these bytes begin, and returns its size in bytes.
    pub fn decode_frame(&self, bytes: &[u8], block: &mut Vec<f64>) -> Result<usize> {
        let (mut rest, step) = (bytes, full_scale(self.info.bits_per_sample()).recip());
        let mut reader = FlacSampleReader::new(self.head.chain(&mut rest)).map_err(damaged)?;
        block.extend(reader.fill_buf().map_err(damaged)?.iter().map(|&sample| f64::from(sample) * step));
        ensure!(!block.is_empty(), DAMAGED);
        Ok(bytes.len() - rest.len())
    }
}

impl Decoder for FlacStream {
    fn decode(&mut self, packet: &[u8], block: &mut Vec<f64>) -> Result<Format> {
        self.decode_frame(packet, block).map(|_| self.format)
    }
}

/// Returns a decoder for a container that has one frame in each packet.
pub(in crate::read) fn flac(description: &[u8]) -> Result<Box<dyn Decoder>> {
    Ok(Box::new(FlacStream::new(description)?))
}

/// Returns a decoder for a container that has no STREAMINFO block, so that each frame must state its own format.
pub(in crate::read) fn undescribed_flac() -> Box<dyn Decoder> {
    Box::new(UndescribedFlac)
}

struct UndescribedFlac;

impl Decoder for UndescribedFlac {
    fn decode(&mut self, packet: &[u8], block: &mut Vec<f64>) -> Result<Format> {
        let mut reader = FlacStreamReader::new(packet);
        let frame = reader.read().map_err(damaged)?;
        let step = full_scale(frame.bits_per_sample).recip();
        block.extend(frame.samples.iter().map(|&sample| f64::from(sample) * step));
        Ok(Format::new(frame.sample_rate, frame.channels.into(), Depth::holding(frame.bits_per_sample)))
    }
}
