//! MPEG audio within another container, which has one frame in each packet.

use anyhow::{Context, Result};

use super::decoder::Decoder;
use crate::format::{Depth, Format};
use crate::read::errors::DAMAGED;

pub(in crate::read) fn mp3() -> Box<dyn Decoder> {
    Box::new(Mp3 { decoder: nanomp3::Decoder::new(), scratch: vec![0.0; nanomp3::MAX_SAMPLES_PER_FRAME] })
}

struct Mp3 {
    decoder: nanomp3::Decoder,
    scratch: Vec<f32>,
}

impl Decoder for Mp3 {
    fn decode(&mut self, packet: &[u8], block: &mut Vec<f64>) -> Result<Format> {
        let frame = self.decoder.decode(packet, &mut self.scratch).1.ok().context(DAMAGED)?;
        let channels = frame.channels as usize;
        block.extend(self.scratch[..frame.samples_produced * channels].iter().copied().map(f64::from));
        Ok(Format::new(frame.sample_rate, channels, Depth::Float32))
    }
}
