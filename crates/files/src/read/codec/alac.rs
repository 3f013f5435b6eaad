//! Apple Lossless.

use anyhow::{Context, Result};
use symphonia::core::codecs::audio::well_known::CODEC_ID_ALAC;
use symphonia::core::codecs::audio::{AudioCodecParameters, AudioDecoderOptions};
use symphonia::default::codecs::AlacDecoder;

use super::channel_order::reorder;
use super::decoder::Decoder;
use super::symphonia_packet;
use crate::format::{Depth, Format};
use crate::read::bytes::field;
use crate::read::errors::{DAMAGED, damaged};

/// The cookie is the codec's configuration, which the container holds.
pub(in crate::read) fn alac(cookie: &[u8]) -> Result<Box<dyn Decoder>> {
    let cookie = cookie.get(..24).context(DAMAGED)?;
    let depth = Depth::holding(cookie[5].into());
    let format = Format::new(field(cookie, 20, 4)? as u32, cookie[9].into(), depth);
    let mut parameters = AudioCodecParameters::new();
    parameters.for_codec(CODEC_ID_ALAC).with_extra_data(cookie.into());
    let decoder = AlacDecoder::try_new(&parameters, &AudioDecoderOptions::default()).map_err(damaged)?;
    Ok(Box::new(Alac { decoder, format }))
}

struct Alac {
    decoder: AlacDecoder,
    format: Format,
}

impl Decoder for Alac {
    fn decode(&mut self, packet: &[u8], block: &mut Vec<f64>) -> Result<Format> {
        symphonia_packet::decode(&mut self.decoder, packet, 0, block)?;
        // Symphonia has the surround pair after the other rear channels.
        let order: &[usize] = match self.format.channels {
            7 => &[0, 1, 2, 3, 5, 6, 4],
            8 => &[0, 1, 2, 3, 6, 7, 4, 5],
            _ => &[],
        };
        reorder(block, order);
        Ok(self.format)
    }
}
