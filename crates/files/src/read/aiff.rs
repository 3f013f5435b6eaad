//! AIFF and AIFC.

use anyhow::{Context, Result};

use super::chunks::{Chunks, is_id, is_placeholder};
use super::codec::Fixed;
use super::losses::Findings;
use super::source::{Source, field};
use super::{CUT_OFF, DAMAGED, NO_AUDIO, Part};

pub(super) fn open(source: &mut Source, findings: &mut Findings) -> Result<Part> {
    /// The sound's chunk begins with an offset and a block size.
    const PREAMBLE: u64 = 8;
    let file = source.make_seekable()?;
    let is_compressed = source.take(12)?.ends_with(b"AIFC");
    let (mut common, mut sound) = (None, None);
    while common.is_none() || sound.is_none() || is_id(source.peek(4)?) {
        let Some(header @ (id, size)) = Chunks::IFF.next(source)? else { break };
        match &id {
            b"COMM" => common = Some(source.peek(22)?.to_vec()),
            b"SSND" if sound.is_none() => {
                let offset = PREAMBLE + field(source.peek(4)?, 0, 4).ok().context(CUT_OFF)?;
                let is_unset = size == 0 || is_placeholder(size, source.remaining());
                let size = Some(size).filter(|_| !is_unset);
                sound = Some((source.position() + offset, size.map(|size| size.saturating_sub(offset))));
                source.skip(size.unwrap_or(u64::MAX))?;
                Chunks::IFF.skip_padding(source, size.unwrap_or(0))?;
                continue;
            }

            _ => (),
        }
        let wanted = [common.is_none().then_some(b"COMM"), sound.is_none().then_some(b"SSND")];
        Chunks::IFF.pass(source, header, &Vec::from_iter(wanted.into_iter().flatten()), findings)?;
    }
    let end = source.position();
    let common = common.context(CUT_OFF)?;
    let (start, size) = sound.context(if field(&common, 2, 4)? == 0 { NO_AUDIO } else { CUT_OFF })?;
    // An 80-bit float.
    let sample_rate = field(&common, 10, 8)? as f64 * (field(&common, 8, 2)? as f64 - 16_446.0).exp2();
    let name = if is_compressed { common.get(18..22).context(DAMAGED)? } else { b"NONE" };
    let (channels, bits) = (field(&common, 0, 2)? as usize, field(&common, 6, 2)? as usize);
    let coding = Fixed::apple(name, sample_rate.round() as u32, channels, bits, true)?;
    source.seek(start.min(file.end));
    Ok(Part { end: Some(end), ..coding.part(source, size, None) })
}
