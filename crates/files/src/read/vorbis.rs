//! Ogg Vorbis, chained streams included.

use anyhow::{Context, Result, anyhow, bail, ensure};
use lewton::VorbisError;
use lewton::audio::{PreviousWindowRight, read_audio_packet_generic};
use lewton::header::{IdentHeader, SetupHeader, read_header_ident, read_header_setup};
use lewton::samples::InterleavedSamples;
use ogg::{OggReadError, Packet, PacketReader};

use super::source::Seekable;
use super::{CUT_OFF, DAMAGED, Decoder, reorder};
use crate::{Depth, Format};

/// By the number of channels.
const ORDERS: [&[usize]; 9] = [
    &[],
    &[],
    &[],
    &[0, 2, 1],
    &[],
    &[0, 2, 1, 3, 4],
    &[0, 2, 1, 5, 3, 4],
    &[0, 2, 1, 6, 5, 3, 4],
    &[0, 2, 1, 7, 5, 6, 3, 4],
];

struct Stream {
    serial: u32,
    ident: IdentHeader,
    setup: SetupHeader,
    overlap: PreviousWindowRight,
    /// Frames so far, by the stream's own count.
    position: u64,
    has_ended: bool,
}

pub(super) fn open(file: Seekable) -> Result<(Format, Decoder)> {
    let mut packets = PacketReader::new(file);
    let mut stream =
        Stream::next(&mut packets, false)?.context("it is Ogg, but not Vorbis; Opus is not supported")?;
    let format = stream.format();
    let decoder = move |block: &mut Vec<f64>| {
        while block.is_empty() {
            if stream.has_ended {
                // Joined files may use one serial number twice.
                packets.delete_unread_packets();
                let Some(next) = Stream::next(&mut packets, true)? else { break };
                ensure!(
                    next.format() == format,
                    "its sample rate or channels change part of the way through"
                );
                stream = next;
            }
            stream.decode(&packet_of(&mut packets, stream.serial)?, block)?;
        }
        reorder(block, ORDERS.get(format.channels).copied().unwrap_or_default());
        Ok(())
    };
    Ok((format, Box::new(decoder)))
}

impl Stream {
    /// Reads on to the next Vorbis stream, and through its headers. After a stream may come a tag that is no Ogg.
    fn next(packets: &mut PacketReader<Seekable>, follows_one: bool) -> Result<Option<Self>> {
        loop {
            let packet = match packets.read_packet() {
                Err(OggReadError::NoCapturePatternFound | OggReadError::ReadError(_)) if follows_one => None,
                other => other.map_err(explain)?,
            };
            let Some(packet) = packet else { return Ok(None) };
            if !packet.data.starts_with(b"\x01vorbis") {
                continue;
            }
            let (serial, ident) = (packet.stream_serial(), read_header_ident(&packet.data).map_err(damaged)?);
            let (_comments, setup) = (packet_of(packets, serial)?, packet_of(packets, serial)?);
            let setup =
                read_header_setup(&setup.data, ident.audio_channels, (ident.blocksize_0, ident.blocksize_1));
            let (setup, overlap) = (setup.map_err(damaged)?, PreviousWindowRight::new());
            return Ok(Some(Self { serial, ident, setup, overlap, position: 0, has_ended: false }));
        }
    }

    fn format(&self) -> Format {
        Format::new(self.ident.audio_sample_rate, self.ident.audio_channels.into(), Depth::Float32)
    }

    fn decode(&mut self, packet: &Packet, block: &mut Vec<f64>) -> Result<()> {
        self.has_ended = packet.last_in_stream();
        if packet.data.is_empty() {
            return Ok(());
        }
        let decoded: InterleavedSamples<f32> =
            read_audio_packet_generic(&self.ident, &self.setup, &packet.data, &mut self.overlap)
                .map_err(damaged)?;
        let mut frames = (decoded.samples.len() / decoded.channel_count) as u64;
        if self.has_ended {
            frames = frames.min(packet.absgp_page().saturating_sub(self.position));
        }
        self.position = if packet.last_in_page() { packet.absgp_page() } else { self.position + frames };
        block.extend(
            decoded.samples[..frames as usize * decoded.channel_count].iter().copied().map(f64::from),
        );
        Ok(())
    }
}

fn packet_of(packets: &mut PacketReader<Seekable>, serial: u32) -> Result<Packet> {
    while let Some(packet) = packets.read_packet().map_err(explain)? {
        if packet.stream_serial() == serial {
            return Ok(packet);
        }
    }
    bail!(CUT_OFF)
}

fn explain(error: OggReadError) -> anyhow::Error {
    match error {
        OggReadError::ReadError(error) => error.into(),
        other => damaged(other),
    }
}

fn damaged(error: impl Into<VorbisError>) -> anyhow::Error {
    anyhow!("{DAMAGED} ({})", error.into())
}
