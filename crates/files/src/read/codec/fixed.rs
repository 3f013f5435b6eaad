//! Choosing among the codings whose blocks all have one size: PCM, A-law, mu-law and ADPCM.

use anyhow::{Result, bail, ensure};

use super::adpcm::{Adpcm, Ima4, WavAdpcm};
use super::decoder::Decoder;
use super::pcm::{Coding, Pcm};
use crate::format::{Depth, Format};
use crate::read::errors::DAMAGED;
use crate::read::limits::check_limits;
use crate::read::unreadable::Unreadable;

/// The size of a coding's smallest unit. In PCM that is one frame.
#[derive(Clone, Copy)]
pub(in crate::read) struct BlockSize {
    pub bytes: u64,
    pub frames: u64,
}

pub(in crate::read) struct Fixed {
    pub format: Format,
    pub block_size: BlockSize,
    /// It takes any number of blocks as one packet.
    pub decoder: Box<dyn Decoder>,
    /// The kind of WAV's ADPCM, if it is that. It is the only coding whose last block may be short.
    pub adpcm: Option<Adpcm>,
}

impl Fixed {
    pub fn pcm(
        sample_rate: u32,
        channels: usize,
        coding: Coding,
        sample_bytes: usize,
        is_big_endian: bool,
    ) -> Result<Self> {
        let depth = match (coding, sample_bytes) {
            (Coding::Low24, 4) => Depth::Int24,
            (Coding::Signed | Coding::Unsigned, 1..=4) => Depth::holding(8 * sample_bytes as u32),
            (Coding::Float, 4) => Depth::Float32,
            (Coding::Float, 8) => Depth::Float64,
            (Coding::ALaw | Coding::MuLaw, 1) => Depth::Int16,
            _ => bail!(Unreadable::codec(&format!("in samples of {} bits", 8 * sample_bytes))),
        };
        let format = check_limits(Format::new(sample_rate, channels, depth))?;
        let block_size = BlockSize { bytes: (sample_bytes * channels) as u64, frames: 1 };
        let decoder = Box::new(Pcm { format, coding, sample_bytes, is_big_endian });
        Ok(Self { format, block_size, decoder, adpcm: None })
    }

    pub fn adpcm(sample_rate: u32, channels: usize, kind: Adpcm, block_bytes: usize) -> Result<Self> {
        ensure!(channels <= 2, Unreadable::codec("ADPCM in more than two channels"));
        let format = check_limits(Format::new(sample_rate, channels, Depth::Int16))?;
        let block_size =
            BlockSize { bytes: block_bytes as u64, frames: kind.frames(block_bytes, channels) as u64 };
        ensure!(block_size.frames > 0, DAMAGED);
        let decoder = Box::new(WavAdpcm::new(format, kind, block_bytes)?);
        Ok(Self { format, block_size, decoder, adpcm: Some(kind) })
    }

    fn ima4(sample_rate: u32, channels: usize) -> Result<Self> {
        let format = check_limits(Format::new(sample_rate, channels, Depth::Int16))?;
        let block_size =
            BlockSize { bytes: (Ima4::TURN_BYTES * channels) as u64, frames: Ima4::TURN_SAMPLES as u64 };
        Ok(Self { format, block_size, decoder: Box::new(Ima4::new(format)), adpcm: None })
    }

    /// Chooses by the four-letter name that AIFC, CAF and QuickTime share. `is_big_endian` counts only for the names
    /// that leave the byte order open.
    pub fn apple(
        name: &[u8],
        sample_rate: u32,
        channels: usize,
        bits: usize,
        is_big_endian: bool,
    ) -> Result<Self> {
        let (coding, sample_bytes, is_big_endian) = match &name.to_ascii_lowercase()[..] {
            b"none" | b"twos" => (Coding::Signed, bits.div_ceil(8), true),
            b"sowt" => (Coding::Signed, bits.div_ceil(8), false),
            b"raw " => (Coding::Unsigned, 1, true),
            b"in24" => (Coding::Signed, 3, is_big_endian),
            b"in32" => (Coding::Signed, 4, is_big_endian),
            b"42ni" => (Coding::Signed, 3, false),
            b"23ni" => (Coding::Signed, 4, false),
            b"fl32" => (Coding::Float, 4, is_big_endian),
            b"fl64" => (Coding::Float, 8, is_big_endian),
            b"alaw" => (Coding::ALaw, 1, true),
            b"ulaw" => (Coding::MuLaw, 1, true),
            b"ima4" => return Self::ima4(sample_rate, channels),
            b"ac-3" | b"ec-3" => bail!(Unreadable::codec("Dolby Digital (AC-3)")),
            b"samr" | b"sawb" => bail!(Unreadable::codec("AMR")),
            b"apac" => bail!(Unreadable::codec("Apple's spatial audio (APAC)")),
            _ => bail!(Unreadable::codec(&name.escape_ascii().to_string())),
        };
        Self::pcm(sample_rate, channels, coding, sample_bytes, is_big_endian)
    }

    /// Returns the frames that this many bytes hold.
    pub fn frames_in(&self, bytes: u64) -> u64 {
        let (blocks, rest) = (bytes / self.block_size.bytes, (bytes % self.block_size.bytes) as usize);
        let last = self.adpcm.map_or(0, |kind| kind.frames(rest, self.format.channels));
        blocks.saturating_mul(self.block_size.frames).saturating_add(last as u64)
    }
}
