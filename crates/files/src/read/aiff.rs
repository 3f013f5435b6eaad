//! AIFF and AIFC.

use anyhow::{Context, Result};

use super::byte_stream::ByteStream;
use super::bytes::field;
use super::chunks::{AudioExtent, ChunkHeader, Chunks, is_id, is_placeholder};
use super::codec::Fixed;
use super::errors::{CUT_OFF, DAMAGED, NO_AUDIO};
use super::findings::Findings;
use super::fixed_blocks;
use super::part::Part;

pub(super) fn open(input: &mut ByteStream, findings: &mut Findings) -> Result<Part> {
    /// The sound's chunk begins with an offset and a block size.
    const PREAMBLE_BYTES: u64 = 8;
    let file = input.make_seekable()?;
    let is_compressed = input.take(12)?.ends_with(b"AIFC");
    let (mut common, mut sound) = (None, None);
    while common.is_none() || sound.is_none() || is_id(input.peek(4)?) {
        let Some(header @ ChunkHeader { id, size }) = Chunks::IFF.next(input)? else { break };
        match &id {
            b"COMM" => common = Some(input.peek(22)?.to_vec()),
            b"SSND" if sound.is_none() => {
                let offset = PREAMBLE_BYTES + field(input.peek(4)?, 0, 4).ok().context(CUT_OFF)?;
                let is_unset = size == 0 || is_placeholder(size, input.remaining());
                let size = Some(size).filter(|_| !is_unset);
                let bytes = size.map(|size| size.saturating_sub(offset));
                sound = Some(AudioExtent { offset: input.position() + offset, bytes });
                input.skip(size.unwrap_or(u64::MAX))?;
                Chunks::IFF.skip_padding(input, size.unwrap_or(0))?;
                continue;
            }
            _ => (),
        }
        let wanted = [common.is_none().then_some(b"COMM"), sound.is_none().then_some(b"SSND")];
        Chunks::IFF.pass(input, header, &Vec::from_iter(wanted.into_iter().flatten()), findings)?;
    }
    let end = input.position();
    let common = common.context(CUT_OFF)?;
    let sound = sound.context(if field(&common, 2, 4)? == 0 { NO_AUDIO } else { CUT_OFF })?;
    // The sample rate is stored as an 80-bit float.
    let sample_rate = field(&common, 10, 8)? as f64 * (field(&common, 8, 2)? as f64 - 16_446.0).exp2();
    let name = if is_compressed { common.get(18..22).context(DAMAGED)? } else { b"NONE" };
    let (channels, bits) = (field(&common, 0, 2)? as usize, field(&common, 6, 2)? as usize);
    let coding = Fixed::apple(name, sample_rate.round() as u32, channels, bits, true)?;
    input.seek(sound.offset.min(file.end));
    Ok(Part { end_offset: Some(end), ..fixed_blocks::open(coding, input, sound.bytes, None) })
}
