//! Codings whose blocks all have one size: PCM, A-law, mu-law and ADPCM.

use anyhow::{Result, bail, ensure};
use audio_codec_algorithms::{AdpcmImaState, decode_adpcm_ima_ima4, decode_alaw, decode_ulaw};
use symphonia::core::audio::Channels;
use symphonia::core::codecs::audio::well_known::{CODEC_ID_ADPCM_IMA_WAV, CODEC_ID_ADPCM_MS};
use symphonia::core::codecs::audio::{AudioCodecParameters, AudioDecoderOptions};
use symphonia::default::codecs::AdpcmDecoder;

use super::{Codec, by_symphonia, damaged};
use crate::read::losses::Findings;
use crate::read::source::{Source, big_endian, little_endian};
use crate::read::unreadable::Unreadable;
use crate::read::{BLOCK_FRAMES, DAMAGED, Part, check_limits};
use crate::{Depth, Format, full_scale};

#[derive(Clone, Copy, PartialEq)]
pub(in crate::read) enum Coding {
    Signed,
    Unsigned,
    /// Signed, in the low three bytes of four.
    Low24,
    Float,
    ALaw,
    MuLaw,
}

/// WAV's two kinds.
#[derive(Clone, Copy)]
pub(in crate::read) enum Adpcm {
    Ima,
    Microsoft,
}

pub(in crate::read) struct Fixed {
    pub format: Format,
    pub block_bytes: usize,
    pub block_frames: usize,
    /// Takes any number of blocks.
    pub codec: Codec,
    /// For a coding whose last block may be short.
    adpcm: Option<Adpcm>,
}

impl Adpcm {
    /// In a block of this size. Its header holds one or two whole samples.
    fn frames(self, bytes: usize, channels: usize) -> usize {
        match self {
            // Channels take turns of four bytes.
            Self::Ima if channels > 1 => (bytes / channels).checked_sub(4).map_or(0, |rest| 1 + rest / 4 * 8),
            Self::Ima => bytes.checked_sub(4).map_or(0, |rest| 1 + 2 * rest),
            Self::Microsoft => bytes.checked_sub(7 * channels).map_or(0, |rest| 2 + 2 * rest / channels),
        }
    }
}

impl Fixed {
    /// `width` is the bytes in a sample.
    pub fn pcm(
        sample_rate: u32,
        channels: usize,
        coding: Coding,
        width: usize,
        is_big_endian: bool,
    ) -> Result<Self> {
        let depth = match (coding, width) {
            (Coding::Low24, 4) => Depth::Int24,
            (Coding::Signed | Coding::Unsigned, 1..=4) => Depth::holding(8 * width as u32),
            (Coding::Float, 4) => Depth::Float32,
            (Coding::Float, 8) => Depth::Float64,
            (Coding::ALaw | Coding::MuLaw, 1) => Depth::Int16,
            _ => bail!(Unreadable::codec(&format!("in samples of {} bits", 8 * width))),
        };
        let format = check_limits(Format::new(sample_rate, channels, depth))?;
        let codec = move |bytes: &[u8], block: &mut Vec<f64>| {
            let samples = bytes[..bytes.len() - bytes.len() % (width * channels)].chunks_exact(width);
            let numbers =
                samples.map(|bytes| if is_big_endian { big_endian(bytes) } else { little_endian(bytes) });
            block.extend(numbers.map(|number| decode(coding, width, number)));
            Ok(format)
        };
        Ok(Self {
            format,
            block_bytes: width * channels,
            block_frames: 1,
            codec: Box::new(codec),
            adpcm: None,
        })
    }

    pub fn adpcm(sample_rate: u32, channels: usize, kind: Adpcm, block_bytes: usize) -> Result<Self> {
        ensure!(channels <= 2, Unreadable::codec("ADPCM in more than two channels"));
        let format = check_limits(Format::new(sample_rate, channels, Depth::Int16))?;
        let block_frames = kind.frames(block_bytes, channels);
        ensure!(block_frames > 0, DAMAGED);
        let mut parameters = AudioCodecParameters::new();
        parameters
            .for_codec(if matches!(kind, Adpcm::Ima) { CODEC_ID_ADPCM_IMA_WAV } else { CODEC_ID_ADPCM_MS })
            .with_sample_rate(sample_rate)
            .with_channels(Channels::Discrete(channels as u16))
            .with_frames_per_block(block_frames as u64)
            .with_max_frames_per_packet(block_frames as u64);
        let mut decoder =
            AdpcmDecoder::try_new(&parameters, &AudioDecoderOptions::default()).map_err(damaged)?;
        let (mut whole, mut decoded) = (Vec::new(), Vec::new());
        let codec = move |bytes: &[u8], block: &mut Vec<f64>| {
            for bytes in bytes.chunks(block_bytes) {
                bytes.clone_into(&mut whole);
                whole.resize(block_bytes, 0);
                by_symphonia(&mut decoder, &whole, block_frames, &mut decoded)?;
                block.extend(decoded.iter().take(kind.frames(bytes.len(), channels) * channels));
            }
            Ok(format)
        };
        Ok(Self { format, block_bytes, block_frames, codec: Box::new(codec), adpcm: Some(kind) })
    }

    /// Apple's IMA ADPCM, in which each channel has 64 samples in turn.
    fn ima4(sample_rate: u32, channels: usize) -> Result<Self> {
        let format = check_limits(Format::new(sample_rate, channels, Depth::Int16))?;
        let mut states: Vec<_> = (0..channels).map(|_| AdpcmImaState::new()).collect();
        let mut decoded = vec![[0; 64]; channels];
        let codec = move |bytes: &[u8], block: &mut Vec<f64>| {
            for turns in bytes.as_chunks::<34>().0.chunks_exact(channels) {
                for ((turn, state), samples) in turns.iter().zip(&mut states).zip(&mut decoded) {
                    decode_adpcm_ima_ima4(turn, state, samples);
                }
                let samples = (0..64).flat_map(|frame| decoded.iter().map(move |samples| samples[frame]));
                block.extend(samples.map(|sample| f64::from(sample) / full_scale(16)));
            }
            Ok(format)
        };
        Ok(Self { format, block_bytes: 34 * channels, block_frames: 64, codec: Box::new(codec), adpcm: None })
    }

    /// By the four letters that AIFC, CAF and QuickTime share. Some of them leave the byte order open.
    pub fn apple(
        name: &[u8],
        sample_rate: u32,
        channels: usize,
        bits: usize,
        is_big_endian: bool,
    ) -> Result<Self> {
        let (coding, width, is_big_endian) = match &name.to_ascii_lowercase()[..] {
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
        Self::pcm(sample_rate, channels, coding, width, is_big_endian)
    }

    /// The audio that comes next in the source, for `size` bytes or to the end.
    /// `frames` counts only if it says where the last block's padding begins.
    pub fn part(self, source: &Source, size: Option<u64>, frames: Option<u64>) -> Part {
        let Self { mut format, block_bytes, block_frames, mut codec, adpcm } = self;
        let frames_in = move |bytes: u64| {
            let (blocks, rest) = (bytes / block_bytes as u64, (bytes % block_bytes as u64) as usize);
            let last = adpcm.map_or(0, |kind| kind.frames(rest, format.channels));
            blocks.saturating_mul(block_frames as u64).saturating_add(last as u64)
        };
        let is_in_last_block =
            |stored: u64, frames: u64| frames <= stored && stored - frames < block_frames as u64;
        let promised = size.map(frames_in);
        let promised = promised
            .map(|stored| frames.filter(|&frames| is_in_last_block(stored, frames)).unwrap_or(stored));
        format.frames = promised.into_iter().chain(source.remaining().map(frames_in)).min();

        let step = (block_bytes * if adpcm.is_some() { 1 } else { BLOCK_FRAMES / block_frames }) as u64;
        let (mut bytes_left, mut frames_left) = (size.unwrap_or(u64::MAX), promised.unwrap_or(u64::MAX));
        let decoder = move |source: &mut Source, block: &mut Vec<f64>, findings: &mut Findings| {
            while block.is_empty() {
                let bytes = source.take(step.min(bytes_left) as usize)?;
                if bytes.is_empty() {
                    break;
                }
                let frames = frames_in(bytes.len() as u64).min(frames_left);
                (bytes_left, frames_left) = (bytes_left - bytes.len() as u64, frames_left - frames);
                if codec(bytes, block).is_err() {
                    findings.gap += frames;
                }
                block.truncate(frames as usize * format.channels);
            }
            Ok(())
        };
        Part { format, promised, end: None, decoder: Box::new(decoder) }
    }
}

fn decode(coding: Coding, width: usize, number: u64) -> f64 {
    const STEP_32: f64 = 1.0 / 2_147_483_648.0;
    match coding {
        Coding::Signed => f64::from((number << (32 - 8 * width)) as i32) * STEP_32,
        Coding::Unsigned => (number << (32 - 8 * width)) as f64 * STEP_32 - 1.0,
        Coding::Low24 => f64::from((number << 8) as i32) * STEP_32,
        Coding::Float if width == 4 => f32::from_bits(number as u32).into(),
        Coding::Float => f64::from_bits(number),
        Coding::ALaw => f64::from(decode_alaw(number as u8)) / full_scale(16),
        Coding::MuLaw => f64::from(decode_ulaw(number as u8)) / full_scale(16),
    }
}
