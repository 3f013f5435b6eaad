//! AIFF and AIFC.

use aifc::{AifcError, AifcReader, Sample, SampleFormat};
use anyhow::{Result, anyhow, bail};

use super::source::Seekable;
use super::{BLOCK_FRAMES, DAMAGED, Decoder};
use crate::{Depth, Format, full_scale};

pub(super) fn open(file: Seekable) -> Result<(Format, Decoder)> {
    let mut reader = AifcReader::new(file).map_err(explain)?;
    let info = reader.info();
    let depth = match info.sample_format {
        SampleFormat::F32 => Depth::Float32,
        SampleFormat::F64 => Depth::Float64,
        SampleFormat::I24 => Depth::Int24,
        SampleFormat::Custom(name) => bail!("its compression, {}, is not supported", name.escape_ascii()),
        other => Depth::holding(8 * other.decoded_size() as u32),
    };
    let channels = usize::try_from(info.channels).unwrap_or(0);
    let frames = info.sample_len.and_then(|samples| samples.checked_div(channels as u64));
    let format = Format { frames, ..Format::new(info.sample_rate.round() as u32, channels, depth) };
    let step = full_scale(depth.bits()).recip();
    let decoder = move |block: &mut Vec<f64>| {
        while block.len() < BLOCK_FRAMES * channels {
            block.push(match reader.read_sample().map_err(explain)? {
                None => break,
                Some(Sample::U8(sample)) => (f64::from(sample) - 128.0) * step,
                Some(Sample::I8(sample)) => f64::from(sample) * step,
                Some(Sample::I16(sample)) => f64::from(sample) * step,
                Some(Sample::I24(sample) | Sample::I32(sample)) => f64::from(sample) * step,
                Some(Sample::F32(sample)) => sample.into(),
                Some(Sample::F64(sample)) => sample,
            });
        }
        block.truncate(block.len() / channels * channels);
        Ok(())
    };
    Ok((format, Box::new(decoder)))
}

fn explain(error: AifcError) -> anyhow::Error {
    match error {
        AifcError::StdIoError(error) => error.into(),
        AifcError::Unsupported => anyhow!("this kind of AIFF is not supported"),
        _ => anyhow!(DAMAGED),
    }
}
