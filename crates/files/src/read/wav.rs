//! WAV, RF64, Wave64 and the big-endian RIFX. No crate reads them all, nor any from a pipe with its length unset.

use anyhow::{Context, Result, bail, ensure};

use super::chunks::{Chunks, Id, is_id, is_placeholder};
use super::codec::{Adpcm, Coding, Fixed};
use super::losses::Findings;
use super::recognise::{by_signature, is_tag};
use super::source::Source;
use super::unreadable::Unreadable;
use super::{CUT_OFF, DAMAGED, NO_AUDIO, Part, mp3};
use crate::metadata::Side;

const WAVE64: Chunks =
    Chunks { id_bytes: 16, size_bytes: 8, counts_header: true, alignment: 8, ..Chunks::RIFF };

pub(super) fn open(source: &mut Source, findings: &mut Findings) -> Result<Part> {
    let chunks = match source.peek(4)? {
        b"RIFX" => Chunks::IFF,
        b"riff" => WAVE64,
        _ => Chunks::RIFF,
    };
    source.skip((chunks.header_bytes() + chunks.id_bytes) as u64)?;
    let (mut layout, mut long_size, mut frames) = (None, None, None);
    let size = loop {
        let is_whole = source.peek(1)?.is_empty() && layout.is_some();
        let (id, size) = chunks.next(source)?.context(if is_whole { NO_AUDIO } else { CUT_OFF })?;
        match &id {
            b"data" => break long_size.filter(|_| size == u32::MAX.into()).unwrap_or(size),
            b"fmt " => layout = Some(source.peek(size.min(40) as usize)?.to_vec()),
            b"ds64" => long_size = source.peek(16)?.get(8..).map(|bytes| chunks.number(bytes)),
            b"fact" => frames = Some(chunks.number(source.peek(4)?)),
            _ => (),
        }
        let wanted: &[_] = if layout.is_some() { &[b"data"] } else { &[b"fmt ", b"data"] };
        let body = chunks.pass(source, (id, size), wanted, findings)?;
        keep(chunks, id, body, Side::Before, findings);
    };
    let layout = layout.context("its audio comes before its format")?;
    let size = Some(size).filter(|&size| !is_placeholder(size, source.remaining()));
    let size = if size == Some(0) && !is_really_empty(source, chunks)? { None } else { size };
    let mut part = match read_layout(&layout, chunks)? {
        Some(coding) => coding.part(source, size, frames),
        None => mp3::open_within(source, size, findings)?,
    };

    // What follows the audio is read now from a file, and in its turn from a pipe.
    let Some(size) = size else { return Ok(part) };
    let audio_end = part.end.unwrap_or(source.position().saturating_add(size));
    if let Some(mut rest) = source.fork(audio_end) {
        read_last_chunks(&mut rest, chunks, size, findings)?;
        part.end = Some(rest.position());
    } else {
        let mut audio = part.decoder;
        part.decoder = Box::new(move |source, block, findings| {
            audio(source, block, findings)?;
            if block.is_empty() { read_last_chunks(source, chunks, size, findings) } else { Ok(()) }
        });
    }
    Ok(part)
}

/// A size of zero is unset too, unless another chunk follows.
fn is_really_empty(source: &mut Source, chunks: Chunks) -> Result<bool> {
    let room = source.remaining().unwrap_or(1 << 20);
    Ok(chunks.parse(source.peek(chunks.header_bytes())?).is_some_and(|(id, size)| is_id(&id) && size <= room))
}

fn read_last_chunks(source: &mut Source, chunks: Chunks, audio: u64, findings: &mut Findings) -> Result<()> {
    /// Less than this is padding, or the stump of a tag.
    const STRAY_BYTES: usize = 4096;
    chunks.skip_padding(source, audio)?;
    while is_id(source.peek(4)?) && !source.peek(3)?.starts_with(b"TAG") {
        let Some(header @ (id, _)) = chunks.next(source)? else { break };
        let body = chunks.pass(source, header, &[], findings)?;
        if body.is_none() && crate::metadata::is_kept(&id) {
            findings.remark(format!("its {} chunk is damaged, and was passed over", id.escape_ascii()));
        }
        keep(chunks, id, body, Side::After, findings);
    }
    let rest = source.peek(STRAY_BYTES)?;
    let is_known = is_tag(rest) || by_signature(rest).is_some() || rest.iter().all(|&byte| byte == 0);
    if rest.len() == STRAY_BYTES && !is_known {
        findings
            .remark("it goes on past the length that its header gives, and the rest was left out".to_owned());
    }
    Ok(())
}

/// Only RIFF's own chunks can be written again as they are.
fn keep(chunks: Chunks, id: Id, body: Option<Vec<u8>>, side: Side, findings: &mut Findings) {
    let is_riff = !chunks.is_big_endian && (chunks.id_bytes == 4 || id == *b"bext");
    if let Some(body) = body.filter(|_| is_riff && !findings.ignores_metadata) {
        findings.metadata.keep(id, body, side);
    }
}

/// What the `fmt ` chunk says. MP3 has no fixed coding.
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
    let width = (block_bytes / channels).max(bits.div_ceil(8));
    let pcm = |coding| Fixed::pcm(sample_rate, channels, coding, width, chunks.is_big_endian);
    let mut fixed = match tag {
        1 if width == 1 => pcm(Coding::Unsigned),
        // As ALSA records it. Every other short sample is in the high bits, and so needs no care.
        1 if width == 4 && bits == 24 && !is_extensible => pcm(Coding::Low24),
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
