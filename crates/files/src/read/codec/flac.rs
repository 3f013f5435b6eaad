//! FLAC's frames. Symphonia's decoder does not take 32-bit stereo, which the writer's crate does.

use std::io::Read;

use anyhow::{Context, Result, ensure};
use flac_codec::decode::{FlacSampleReader, FlacStreamReader};
use flac_codec::metadata::{Metadata, Streaminfo, read_info};
use flac_codec::stream::FrameHeader;

use super::{Codec, damaged};
use crate::read::DAMAGED;
use crate::{Depth, Format, full_scale};

pub(in crate::read) struct FlacStream {
    pub format: Format,
    /// As the description gives it.
    pub frames: Option<u64>,
    pub largest_frame_bytes: usize,
    info: Streaminfo,
    /// The start of a file that has only this description, and no length.
    head: Vec<u8>,
}

impl FlacStream {
    /// From the body of a STREAMINFO block.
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

    /// The time of the frame that these bytes begin, if they begin one of this stream.
    pub fn start_of(&self, mut bytes: &[u8]) -> Option<u64> {
        let header = FrameHeader::read(&mut bytes, &self.info).ok()?;
        let unit = if header.blocking_strategy { 1 } else { self.info.maximum_block_size };
        Some(header.frame_number.0 * u64::from(unit))
    }

    /// Decodes the frame that these bytes begin, and gives its size.
    pub fn decode(&self, bytes: &[u8], block: &mut Vec<f64>) -> Result<usize> {
        let (mut rest, step) = (bytes, full_scale(self.info.bits_per_sample()).recip());
        let mut reader = FlacSampleReader::new(self.head.chain(&mut rest)).map_err(damaged)?;
        block.extend(reader.fill_buf().map_err(damaged)?.iter().map(|&sample| f64::from(sample) * step));
        ensure!(!block.is_empty(), DAMAGED);
        Ok(bytes.len() - rest.len())
    }
}

/// A frame to a packet.
pub(in crate::read) fn flac(description: &[u8]) -> Result<Codec> {
    let stream = FlacStream::new(description)?;
    Ok(Box::new(move |packet, block| stream.decode(packet, block).map(|_| stream.format)))
}

/// The same where the container has no description, so that each frame must give its own format.
pub(in crate::read) fn undescribed_flac() -> Codec {
    Box::new(|packet, block| {
        let mut reader = FlacStreamReader::new(packet);
        let frame = reader.read().map_err(damaged)?;
        let step = full_scale(frame.bits_per_sample).recip();
        block.extend(frame.samples.iter().map(|&sample| f64::from(sample) * step));
        Ok(Format::new(frame.sample_rate, frame.channels.into(), Depth::holding(frame.bits_per_sample)))
    })
}
