//! AAC. Symphonia's decoder takes neither HE-AAC nor surround, so this one is `rusty_aac`'s.

use anyhow::{Result, ensure};
use rusty_aac::AacDecoder;

use super::decoder::Decoder;
use crate::format::{Depth, Format};
use crate::read::errors::{DAMAGED, damaged};
use crate::read::unreadable::Unreadable;

/// With no configuration, each packet must have an ADTS header.
pub(in crate::read) fn aac(configuration: Option<&[u8]>) -> Result<Box<dyn Decoder>> {
    let decoder = configuration.map_or(Ok(AacDecoder::new()), AacDecoder::with_config_bytes);
    let decoder = decoder.map_err(|error| Unreadable::codec(&format!("a rare kind of AAC ({error})")))?;
    Ok(Box::new(Aac(decoder)))
}

struct Aac(AacDecoder);

impl Decoder for Aac {
    fn decode(&mut self, packet: &[u8], block: &mut Vec<f64>) -> Result<Format> {
        let audio = self.0.decode(packet, None).map_err(damaged)?;
        block.extend(audio.samples.into_iter().map(f64::from));
        ensure!(audio.channels > 0, DAMAGED);
        Ok(Format::new(audio.sample_rate, audio.channels.into(), Depth::Float32))
    }
}
