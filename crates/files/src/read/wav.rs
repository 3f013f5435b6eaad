//! WAV, RF64, Wave64 and the big-endian RIFX. No crate reads them all, nor any from a pipe with its length unset.

use anyhow::{Context, Result, bail, ensure};

use super::byte_stream::ByteStream;
use super::chunks::{ChunkHeader, Chunks, Id, is_id, is_placeholder};
use super::codec::{Adpcm, Coding, Fixed};
use super::errors::{CUT_OFF, DAMAGED, NO_AUDIO};
use super::findings::Findings;
use super::part::{Part, PartReader};
use super::signature::{by_signature, is_tag};
use super::unreadable::Unreadable;
use super::{fixed_blocks, mp3};
use crate::metadata::{Side, is_kept};

const WAVE64: Chunks =
    Chunks { id_bytes: 16, size_bytes: 8, counts_header: true, alignment: 8, ..Chunks::RIFF };

pub(super) fn open(input: &mut ByteStream, findings: &mut Findings) -> Result<Part> {
    let chunks = match input.peek(4)? {
        b"RIFX" => Chunks::IFF,
        b"riff" => WAVE64,
        _ => Chunks::RIFF,
    };
    input.skip((chunks.header_bytes() + chunks.id_bytes) as u64)?;
    let (mut layout, mut long_size, mut frames) = (None, None, None);
    let size = loop {
        let is_whole = input.peek(1)?.is_empty() && layout.is_some();
        let header @ ChunkHeader { id, size } =
            chunks.next(input)?.context(if is_whole { NO_AUDIO } else { CUT_OFF })?;
        match &id {
            b"data" => break long_size.filter(|_| size == u32::MAX.into()).unwrap_or(size),
            b"fmt " => layout = Some(input.peek(size.min(40) as usize)?.to_vec()),
            b"ds64" => long_size = input.peek(16)?.get(8..).map(|bytes| chunks.number(bytes)),
            b"fact" => frames = Some(chunks.number(input.peek(4)?)),
            _ => (),
        }
        let wanted: &[_] = if layout.is_some() { &[b"data"] } else { &[b"fmt ", b"data"] };
        let body = chunks.pass(input, header, wanted, findings)?;
        keep(chunks, id, body, Side::Before, findings);
    };
    let layout = layout.context("its audio comes before its format")?;
    let size = Some(size).filter(|&size| !is_placeholder(size, input.remaining()));
    let size = if size == Some(0) && !is_really_empty(input, chunks)? { None } else { size };
    let mut part = match read_layout(&layout, chunks)? {
        Some(coding) => fixed_blocks::open(coding, input, size, frames),
        None => mp3::open_within(input, size, findings)?,
    };

    // What follows the audio is read now from a file, and in its turn from a pipe.
    let Some(size) = size else { return Ok(part) };
    let audio_end = part.end_offset.unwrap_or(input.position().saturating_add(size));
    if let Some(mut rest) = input.fork(audio_end) {
        read_last_chunks(&mut rest, chunks, size, findings)?;
        part.end_offset = Some(rest.position());
    } else {
        part.reader = Box::new(PipedWavReader { audio: part.reader, chunks, audio_bytes: size });
    }
    Ok(part)
}

/// Reads a pipe's audio, and then the chunks that follow it.
struct PipedWavReader {
    audio: Box<dyn PartReader>,
    chunks: Chunks,
    audio_bytes: u64,
}

impl PartReader for PipedWavReader {
    fn read(&mut self, input: &mut ByteStream, block: &mut Vec<f64>, findings: &mut Findings) -> Result<()> {
        self.audio.read(input, block, findings)?;
        if block.is_empty() {
            read_last_chunks(input, self.chunks, self.audio_bytes, findings)?;
        }
        Ok(())
    }
}

/// Whether audio whose size is zero is followed by another chunk. If it is not, the size was left unset.
fn is_really_empty(input: &mut ByteStream, chunks: Chunks) -> Result<bool> {
    let bytes_left = input.remaining().unwrap_or(1 << 20);
    Ok(chunks
        .parse(input.peek(chunks.header_bytes())?)
        .is_some_and(|ChunkHeader { id, size }| is_id(&id) && size <= bytes_left))
}

fn read_last_chunks(
    input: &mut ByteStream,
    chunks: Chunks,
    audio_bytes: u64,
    findings: &mut Findings,
) -> Result<()> {
    /// Less than this is padding, or the stump of a tag.
    const STRAY_BYTES: usize = 4096;
    chunks.skip_padding(input, audio_bytes)?;
    while is_id(input.peek(4)?) && !input.peek(3)?.starts_with(b"TAG") {
        let Some(header @ ChunkHeader { id, .. }) = chunks.next(input)? else { break };
        let body = chunks.pass(input, header, &[], findings)?;
        if body.is_none() && is_kept(&id) {
            findings.remark(format!("its {} chunk is damaged, and was passed over", id.escape_ascii()));
        }
        keep(chunks, id, body, Side::After, findings);
    }
    let rest = input.peek(STRAY_BYTES)?;
    let is_known = is_tag(rest) || by_signature(rest).is_some() || rest.iter().all(|&byte| byte == 0);
    if rest.len() == STRAY_BYTES && !is_known {
        findings
            .remark("it goes on past the length that its header gives, and the rest was left out".to_owned());
    }
    Ok(())
}

/// Adds a chunk to the metadata if it is laid out as in plain RIFF, since only then can it be written again as it is.
fn keep(chunks: Chunks, id: Id, body: Option<Vec<u8>>, side: Side, findings: &mut Findings) {
    let is_riff = !chunks.is_big_endian && (chunks.id_bytes == 4 || id == *b"bext");
    if let Some(body) = body.filter(|_| is_riff && !findings.ignores_metadata) {
        findings.metadata.keep(id, body, side);
    }
}

/// Returns the coding that the `fmt ` chunk names, or `None` for MP3.
fn read_layout(chunk: &[u8], chunks: Chunks) -> Result<Option<Fixed>> {
    const EXTENSIBLE: u64 = 0xFFFE;
    let field =
        |at: usize, size: usize| chunk.get(at..at + size).map(|bytes| chunks.number(bytes)).context(DAMAGED);
    let (channels, sample_rate) = (field(2, 2)? as usize, field(4, 4)? as u32);
    let (block_bytes, bits) = (field(12, 2)? as usize, field(14, 2)? as usize);
    let is_extensible = field(0, 2)? == EXTENSIBLE;
    // Big-endian writers disagree on which half of the subformat's first field holds the number.
    let (tag, speakers) =
        if is_extensible { (field(24, 2)? | field(26, 2)?, field(20, 4)?) } else { (field(0, 2)?, 0) };
    ensure!(channels > 0, "it has no channels");
    let sample_bytes = (block_bytes / channels).max(bits.div_ceil(8));
    let pcm = |coding| Fixed::pcm(sample_rate, channels, coding, sample_bytes, chunks.is_big_endian);
    let mut fixed = match tag {
        1 if sample_bytes == 1 => pcm(Coding::Unsigned),
        // ALSA records 24 bits in the low bytes of four. Other writers use the high bits, which read as a wider sample.
        1 if sample_bytes == 4 && bits == 24 && !is_extensible => pcm(Coding::Low24),
        1 => pcm(Coding::Signed),
        3 => pcm(Coding::Float),
        6 => pcm(Coding::ALaw),
        7 => pcm(Coding::MuLaw),
        2 => Fixed::adpcm(sample_rate, channels, Adpcm::Microsoft, block_bytes),
        0x11 if bits == 4 => Fixed::adpcm(sample_rate, channels, Adpcm::Ima, block_bytes),
        0x50 | 0x55 => return Ok(None),
        _ => bail!(Unreadable::codec(&name_of_compression(tag, bits))),
    }?;
    fixed.format.speakers = speakers as u32;
    Ok(Some(fixed))
}

fn name_of_compression(tag: u64, bits: usize) -> String {
    let name = match tag {
        0x11 => return format!("IMA ADPCM of {bits} bits"),
        0x20 => "Yamaha ADPCM",
        0x22 => "TrueSpeech",
        0x31 | 0x32 => "GSM",
        0x14 | 0x40 | 0x45 | 0x64 => "G.726 ADPCM",
        0x65 | 0x28F => "G.722",
        0x92 | 0x2000 => "Dolby Digital (AC-3)",
        0xFF | 0x1600..=0x1610 => "AAC in WAV",
        0x160..=0x163 => "Windows Media (WMA)",
        0x2001 => "DTS",
        0x566F | 0x674F..=0x6771 => "Vorbis in WAV",
        0xF1AC => "FLAC in WAV",
        _ => return format!("WAV compression number {tag}"),
    };
    name.to_owned()
}
