//! A sound track's description, which names its codec.

use anyhow::{Context, Result, bail};

use super::boxes::{self, NamedBox};
use crate::read::bytes::field;
use crate::read::codec::{self, BlockSize, Coding, Decoder, Fixed, OpusHead};
use crate::read::errors::DAMAGED;

pub(super) struct Sound {
    pub decoder: Box<dyn Decoder>,
    /// The size of a block, if all blocks are alike.
    pub block_size: Option<BlockSize>,
    /// The codec's own lead-in, which counts if there is no edit list.
    pub lead_in_frames: u64,
}

pub(super) fn read(descriptions: &[u8], tick_rate: u64) -> Result<Sound> {
    let NamedBox { name, body: entry } =
        boxes::all(descriptions.get(8..).context(DAMAGED)?).next().context(DAMAGED)?;
    // QuickTime nests the codec's boxes in another box, and after fields that differ by version.
    let inner = |name| boxes::search(entry, name).next().context(DAMAGED);
    let after = |name, skipped: usize| inner(name)?.get(skipped..).context(DAMAGED);
    let mut lead_in_frames = 0;
    let decoder = match &name {
        b"mp4a" => codec::of_descriptors(after(b"esds", 4)?)?,
        b"alac" => codec::alac(after(b"alac", 4)?)?,
        b"fLaC" => codec::flac(after(b"dfLa", 8)?)?,
        b"Opus" => {
            let head = OpusHead::of_mp4(inner(b"dOps")?)?;
            lead_in_frames = head.lead_in_frames;
            codec::opus(&head)?
        }
        b".mp3" | b".mp2" | b"ms\0U" => codec::mp3(),
        b"drms" | b"enca" | b"aavd" => bail!("it is copy-protected"),
        _ => {
            let Fixed { decoder, block_size, .. } = fixed(&name, entry, tick_rate)?;
            return Ok(Sound { decoder, block_size: Some(block_size), lead_in_frames });
        }
    };
    Ok(Sound { decoder, block_size: None, lead_in_frames })
}

fn fixed(name: &[u8; 4], entry: &[u8], tick_rate: u64) -> Result<Fixed> {
    let inner =
        |name, at, size| boxes::search(entry, name).next().and_then(|body| field(body, at, size).ok());
    let (sample_rate, channels, bits) = match field(entry, 8, 2)? {
        2 => {
            (f64::from_bits(field(entry, 32, 8)?).round() as u64, field(entry, 40, 4)?, field(entry, 48, 4)?)
        }
        _ => (field(entry, 24, 2)?, field(entry, 16, 2)?, field(entry, 18, 2)?),
    };
    // The older field cannot hold a rate past 65535 Hz.
    let has_overflowed = sample_rate == 0 || tick_rate > 0xFFFF && tick_rate & 0xFFFF == sample_rate;
    let (sample_rate, channels) =
        (if has_overflowed { tick_rate } else { sample_rate } as u32, channels as usize);
    let pcm = |coding, bits: u64, is_big_endian| {
        Fixed::pcm(sample_rate, channels, coding, bits.div_ceil(8) as usize, is_big_endian)
    };
    match name {
        b"lpcm" => {
            let flags = field(entry, 52, 4)?;
            let whole = if flags & 4 == 0 { Coding::Unsigned } else { Coding::Signed };
            pcm(if flags & 1 == 0 { whole } else { Coding::Float }, bits, flags & 2 != 0)
        }
        b"ipcm" | b"fpcm" => {
            let coding = if name == b"ipcm" { Coding::Signed } else { Coding::Float };
            pcm(coding, inner(b"pcmC", 5, 1).context(DAMAGED)?, inner(b"pcmC", 4, 1) == Some(0))
        }
        _ => Fixed::apple(name, sample_rate, channels, bits as usize, inner(b"enda", 0, 2) != Some(1)),
    }
}
