//! The two codecs that M4A files hold.

use anyhow::{Context, Result, anyhow, bail, ensure};
use rusty_aac::AacDecoder;
use shiguredo_mp4::BaseBox;
use shiguredo_mp4::boxes::SampleEntry;

use crate::read::{DAMAGED, reorder};
use crate::{Depth, Format, full_scale};

/// Apple Lossless's, by the number of channels.
const ORDERS: [&[usize]; 9] = [
    &[],
    &[],
    &[],
    &[1, 2, 0],
    &[1, 2, 0, 3],
    &[1, 2, 0, 3, 4],
    &[1, 2, 0, 5, 3, 4],
    &[1, 2, 0, 6, 3, 4, 5],
    &[3, 4, 0, 7, 5, 6, 1, 2],
];

pub(super) enum Codec {
    Aac(Box<AacDecoder>),
    Lossless(alac::Decoder, Vec<i32>),
}

impl Codec {
    pub fn new(entry: &SampleEntry) -> Result<Self> {
        /// The fields that every kind of audio begins its entry with.
        const COMMON_FIELDS: usize = 28;
        /// The specification's limit.
        const LONGEST_PACKET: u32 = 16_384;
        match entry {
            SampleEntry::Mp4a(aac) => {
                let config = aac.esds_box.es.dec_config_descr.dec_specific_info.as_ref();
                let config = &config.context("its sound is not AAC or Apple Lossless")?.payload;
                let decoder = AacDecoder::with_config_bytes(config);
                Ok(Self::Aac(Box::new(
                    decoder.map_err(|error| anyhow!("its AAC is not supported ({error})"))?,
                )))
            }
            SampleEntry::Unknown(other) if other.box_type.as_bytes() == b"alac" => {
                let cookie = other.payload.get(COMMON_FIELDS..).context(DAMAGED)?;
                let info = alac::StreamInfo::from_cookie(cookie).ok().context(DAMAGED)?;
                ensure!(info.max_frames_per_packet() <= LONGEST_PACKET, DAMAGED);
                let samples = vec![0; info.max_samples_per_packet() as usize];
                Ok(Self::Lossless(alac::Decoder::new(info), samples))
            }
            other => {
                let name = other.box_type().as_bytes().escape_ascii().to_string();
                bail!("its sound is {name}, not AAC or Apple Lossless; copy-protected files cannot be read")
            }
        }
    }

    /// Fills an empty block, and gives its format.
    pub fn decode(&mut self, packet: &[u8], block: &mut Vec<f64>) -> Result<Format> {
        match self {
            Self::Aac(decoder) => {
                let audio = decoder.decode(packet, None).map_err(|error| anyhow!("{DAMAGED} ({error})"))?;
                block.extend(audio.samples.into_iter().map(f64::from));
                Ok(Format::new(audio.sample_rate, audio.channels.into(), Depth::Float32))
            }
            Self::Lossless(decoder, samples) => {
                let samples =
                    decoder.decode_packet(packet, samples).map_err(|error| anyhow!("{DAMAGED} ({error})"))?;
                let step = full_scale(32).recip();
                block.extend(samples.iter().map(|&sample| f64::from(sample) * step));
                let info = decoder.stream_info();
                reorder(block, ORDERS.get(usize::from(info.channels())).copied().unwrap_or_default());
                Ok(Format::new(
                    info.sample_rate(),
                    info.channels().into(),
                    Depth::holding(info.bit_depth().into()),
                ))
            }
        }
    }
}
