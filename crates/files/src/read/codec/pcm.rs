//! Codings in which each sample stands alone: whole numbers, floats, A-law and mu-law.

use anyhow::Result;
use audio_codec_algorithms::{decode_alaw, decode_ulaw};

use super::decoder::Decoder;
use crate::format::{Format, full_scale};
use crate::read::bytes::{big_endian, little_endian};

#[derive(Clone, Copy, PartialEq)]
pub(in crate::read) enum Coding {
    Signed,
    Unsigned,
    /// Signed, in the low three bytes of four.
    Low24,
    Float,
    ALaw,
    MuLaw,
}

pub(super) struct Pcm {
    pub format: Format,
    pub coding: Coding,
    pub sample_bytes: usize,
    pub is_big_endian: bool,
}

impl Decoder for Pcm {
    fn decode(&mut self, packet: &[u8], block: &mut Vec<f64>) -> Result<Format> {
        let Self { format, coding, sample_bytes, is_big_endian } = *self;
        let whole_frames = &packet[..packet.len() - packet.len() % (sample_bytes * format.channels)];
        let number = |bytes| if is_big_endian { big_endian(bytes) } else { little_endian(bytes) };
        block.extend(
            whole_frames.chunks_exact(sample_bytes).map(|bytes| sample(coding, sample_bytes, number(bytes))),
        );
        Ok(format)
    }
}

fn sample(coding: Coding, sample_bytes: usize, number: u64) -> f64 {
    const STEP_32: f64 = 1.0 / 2_147_483_648.0;
    match coding {
        Coding::Signed => f64::from((number << (32 - 8 * sample_bytes)) as i32) * STEP_32,
        Coding::Unsigned => (number << (32 - 8 * sample_bytes)) as f64 * STEP_32 - 1.0,
        Coding::Low24 => f64::from((number << 8) as i32) * STEP_32,
        Coding::Float if sample_bytes == 4 => f32::from_bits(number as u32).into(),
        Coding::Float => f64::from_bits(number),
        Coding::ALaw => f64::from(decode_alaw(number as u8)) / full_scale(16),
        Coding::MuLaw => f64::from(decode_ulaw(number as u8)) / full_scale(16),
    }
}
