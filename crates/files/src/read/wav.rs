//! WAV, RF64 and the big-endian RIFX. No crate reads all three, nor any from a pipe with its length unset.

use std::io::Read;

use anyhow::{Context, Result, bail, ensure};
use audio_codec_algorithms::{decode_alaw, decode_ulaw};

use super::source::Source;
use super::{BLOCK_FRAMES, CUT_OFF, DAMAGED, Decoder, NO_AUDIO};
use crate::{Depth, Format, full_scale};

#[derive(Clone, Copy)]
enum Coding {
    /// Whole numbers in this many of a sample's low bits.
    Pcm(u32),
    Float,
    ALaw,
    MuLaw,
}

#[derive(Clone, Copy)]
struct ByteOrder {
    is_big_endian: bool,
}

impl ByteOrder {
    fn number(self, bytes: &[u8]) -> u64 {
        let append = |number: u64, &byte: &u8| number << 8 | u64::from(byte);
        if self.is_big_endian { bytes.iter().fold(0, append) } else { bytes.iter().rev().fold(0, append) }
    }
}

/// What the `fmt ` chunk says.
struct Layout {
    format: Format,
    coding: Coding,
    /// Bytes in a sample.
    width: usize,
}

pub(super) fn open(mut source: Source) -> Result<(Format, Decoder)> {
    let riff: [u8; 12] = source.take_array()?;
    let order = ByteOrder { is_big_endian: riff.starts_with(b"RIFX") };
    let (mut layout, mut long_size) = (None, None);
    let size = loop {
        let is_whole = source.peek(1)?.is_empty() && layout.is_some();
        ensure!(!is_whole, NO_AUDIO);
        let header: [u8; 8] = source.take_array()?;
        let size = order.number(&header[4..]);
        match &header[..4] {
            b"data" => break long_size.filter(|_| size == u32::MAX.into()).unwrap_or(size),
            b"fmt " => layout = Some(read_layout(source.peek(size.min(40) as usize)?, order)),
            b"ds64" => long_size = source.peek(16)?.get(8..).map(|bytes| order.number(bytes)),
            _ => (),
        }
        source.skip(size)?;
        // An odd chunk is padded, but not by every program.
        if size % 2 == 1 && !source.peek(4)?.iter().all(is_printable) {
            source.skip(1)?;
        }
    };
    let Layout { mut format, coding, width } = layout.context("its audio comes before its format")??;
    let frame_bytes = (width * format.channels) as u64;
    let size = if is_unset(size, &mut source, order)? { source.remaining() } else { Some(size) };
    ensure!(size.zip(source.remaining()).is_none_or(|(size, there)| size <= there), CUT_OFF);
    format.frames = size.map(|size| size / frame_bytes);

    let (mut audio, mut bytes) = (source.take(size.unwrap_or(u64::MAX)), Vec::new());
    let decoder = move |block: &mut Vec<f64>| {
        bytes.clear();
        audio.by_ref().take(BLOCK_FRAMES as u64 * frame_bytes).read_to_end(&mut bytes)?;
        bytes.truncate(bytes.len() - bytes.len() % frame_bytes as usize);
        let numbers = bytes.chunks_exact(width).map(|sample| order.number(sample));
        block.extend(numbers.map(|number| decode(coding, width, number)));
        Ok(())
    };
    Ok((format, Box::new(decoder)))
}

fn is_printable(byte: &u8) -> bool {
    (b' '..=b'~').contains(byte)
}

/// A recorder that is cut short, or writes to a pipe, leaves the size at zero or near its limit.
fn is_unset(size: u64, source: &mut Source, order: ByteOrder) -> Result<bool> {
    let remaining = source.remaining();
    Ok(match size {
        // Unless the audio really is empty, and another chunk follows.
        0 => source.peek(8)?.split_first_chunk::<4>().is_none_or(|(id, size)| {
            !id.iter().all(is_printable) || order.number(size) > remaining.unwrap_or(1 << 20)
        }),
        0xFFFF_FFFF | u64::MAX => true,
        0x7FFF_0000..=0x8000_0000 | 0xFFFF_0000..0xFFFF_FFFF => remaining.is_none_or(|there| there < size),
        _ => false,
    })
}

fn read_layout(chunk: &[u8], order: ByteOrder) -> Result<Layout> {
    const EXTENSIBLE: u64 = 0xFFFE;
    let field =
        |at: usize, size: usize| chunk.get(at..at + size).map(|bytes| order.number(bytes)).context(DAMAGED);
    let (channels, frame_bytes, bits) =
        (field(2, 2)? as usize, field(12, 2)? as usize, field(14, 2)? as usize);
    let is_extensible = field(0, 2)? == EXTENSIBLE;
    // Big-endian writers disagree on which half of the subformat's first field holds the number.
    let (tag, speakers) =
        if is_extensible { (field(24, 2)? | field(26, 2)?, field(20, 4)?) } else { (field(0, 2)?, 0) };
    ensure!(channels > 0, "it has no channels");
    let width = (frame_bytes / channels).max(bits.div_ceil(8));
    let (coding, depth) = match (tag, width) {
        // As ALSA records it. Every other short sample is in the high bits, and so needs no care.
        (1, 4) if bits == 24 && !is_extensible => (Coding::Pcm(24), Depth::Int24),
        (1, 1..=4) => (Coding::Pcm(8 * width as u32), Depth::holding(8 * width as u32)),
        (3, 4) => (Coding::Float, Depth::Float32),
        (3, 8) => (Coding::Float, Depth::Float64),
        (6, 1) => (Coding::ALaw, Depth::Int16),
        (7, 1) => (Coding::MuLaw, Depth::Int16),
        (1 | 3 | 6 | 7, _) => bail!("its samples of {} bits are not supported", 8 * width),
        _ => bail!(
            "its WAV compression, number {tag}, is not supported; only PCM, float, A-law and mu-law are"
        ),
    };
    let format = Format { speakers: speakers as u32, ..Format::new(field(4, 4)? as u32, channels, depth) };
    Ok(Layout { format, coding, width })
}

fn decode(coding: Coding, width: usize, number: u64) -> f64 {
    const STEP_32: f64 = 1.0 / 2_147_483_648.0;
    match coding {
        Coding::Pcm(8) => (number as f64 - 128.0) / 128.0,
        Coding::Pcm(bits) => f64::from((number << (32 - bits)) as i32) * STEP_32,
        Coding::Float if width == 4 => f32::from_bits(number as u32).into(),
        Coding::Float => f64::from_bits(number),
        Coding::ALaw => f64::from(decode_alaw(number as u8)) / full_scale(16),
        Coding::MuLaw => f64::from(decode_ulaw(number as u8)) / full_scale(16),
    }
}
