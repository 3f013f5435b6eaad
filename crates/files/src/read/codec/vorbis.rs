//! Vorbis. Symphonia's decoder takes no more than eight channels, so this one is `lewton`'s.

use anyhow::Result;
use lewton::audio::{PreviousWindowRight, read_audio_packet_generic};
use lewton::header::{IdentHeader, SetupHeader, read_header_ident, read_header_setup};
use lewton::samples::InterleavedSamples;

use super::channel_order::from_vorbis_order;
use super::decoder::Decoder;
use crate::format::{Depth, Format};
use crate::read::errors::damaged;

pub(in crate::read) struct Vorbis {
    identity: IdentHeader,
    setup: SetupHeader,
    /// The second half of the last packet's window, which the next packet overlaps.
    overlap: PreviousWindowRight,
}

impl Vorbis {
    /// Takes the stream's first and third headers.
    pub fn new(identity: &[u8], setup: &[u8]) -> Result<Self> {
        let identity = read_header_ident(identity).map_err(damaged)?;
        let block_sizes = (identity.blocksize_0, identity.blocksize_1);
        let setup = read_header_setup(setup, identity.audio_channels, block_sizes).map_err(damaged)?;
        Ok(Self { identity, setup, overlap: PreviousWindowRight::new() })
    }

    pub fn format(&self) -> Format {
        Format::new(self.identity.audio_sample_rate, self.identity.audio_channels.into(), Depth::Float32)
    }
}

impl Decoder for Vorbis {
    fn decode(&mut self, packet: &[u8], block: &mut Vec<f64>) -> Result<Format> {
        let decoded: InterleavedSamples<f32> =
            read_audio_packet_generic(&self.identity, &self.setup, packet, &mut self.overlap)
                .map_err(damaged)?;
        block.extend(decoded.samples.into_iter().map(f64::from));
        from_vorbis_order(block, self.format().channels);
        Ok(self.format())
    }
}
