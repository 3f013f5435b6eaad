//! FLAC.

use anyhow::{Result, anyhow};
use flac_codec::decode::FlacSampleReader;
use flac_codec::metadata::Metadata;

use super::source::Source;
use super::{DAMAGED, Decoder};
use crate::{Depth, Format, full_scale};

pub(super) fn open(source: Source) -> Result<(Format, Decoder)> {
    let mut reader = FlacSampleReader::new(std::io::BufReader::new(source)).map_err(explain)?;
    let (bits, frames) = (reader.bits_per_sample(), reader.total_samples());
    let channels = reader.channel_count().into();
    let format = Format { frames, ..Format::new(reader.sample_rate(), channels, Depth::holding(bits)) };
    let step = full_scale(bits).recip();
    let decoder = move |block: &mut Vec<f64>| {
        block.extend(reader.fill_buf().map_err(explain)?.iter().map(|&sample| f64::from(sample) * step));
        reader.consume(block.len());
        Ok(())
    };
    Ok((format, Box::new(decoder)))
}

fn explain(error: flac_codec::Error) -> anyhow::Error {
    match error {
        flac_codec::Error::Io(error) => error.into(),
        other => anyhow!("{DAMAGED} ({other})"),
    }
}
