//! ADPCM, as WAV and Apple's containers store it.

use anyhow::Result;
use audio_codec_algorithms::{AdpcmImaState, decode_adpcm_ima_ima4};
use symphonia::core::audio::Channels;
use symphonia::core::codecs::audio::well_known::{CODEC_ID_ADPCM_IMA_WAV, CODEC_ID_ADPCM_MS};
use symphonia::core::codecs::audio::{AudioCodecParameters, AudioDecoderOptions};
use symphonia::default::codecs::AdpcmDecoder;

use super::decoder::Decoder;
use super::symphonia_packet;
use crate::format::{Format, full_scale};
use crate::read::errors::damaged;

/// WAV's two kinds of ADPCM.
#[derive(Clone, Copy)]
pub(in crate::read) enum Adpcm {
    Ima,
    Microsoft,
}

impl Adpcm {
    /// Returns the frames in a block of this size. Its header holds one or two whole samples.
    pub fn frames(self, bytes: usize, channels: usize) -> usize {
        match self {
            // Channels take turns of four bytes.
            Self::Ima if channels > 1 => (bytes / channels).checked_sub(4).map_or(0, |rest| 1 + rest / 4 * 8),
            Self::Ima => bytes.checked_sub(4).map_or(0, |rest| 1 + 2 * rest),
            Self::Microsoft => bytes.checked_sub(7 * channels).map_or(0, |rest| 2 + 2 * rest / channels),
        }
    }
}

pub(super) struct WavAdpcm {
    decoder: AdpcmDecoder,
    format: Format,
    kind: Adpcm,
    block_bytes: usize,
    /// A block padded to its full size, since Symphonia takes no short one.
    padded: Vec<u8>,
    scratch: Vec<f64>,
}

impl WavAdpcm {
    pub fn new(format: Format, kind: Adpcm, block_bytes: usize) -> Result<Self> {
        let block_frames = kind.frames(block_bytes, format.channels) as u64;
        let mut parameters = AudioCodecParameters::new();
        parameters
            .for_codec(if matches!(kind, Adpcm::Ima) { CODEC_ID_ADPCM_IMA_WAV } else { CODEC_ID_ADPCM_MS })
            .with_sample_rate(format.sample_rate)
            .with_channels(Channels::Discrete(format.channels as u16))
            .with_frames_per_block(block_frames)
            .with_max_frames_per_packet(block_frames);
        let decoder = AdpcmDecoder::try_new(&parameters, &AudioDecoderOptions::default()).map_err(damaged)?;
        Ok(Self { decoder, format, kind, block_bytes, padded: Vec::new(), scratch: Vec::new() })
    }
}

impl Decoder for WavAdpcm {
    fn decode(&mut self, packet: &[u8], block: &mut Vec<f64>) -> Result<Format> {
        let channels = self.format.channels;
        let block_frames = self.kind.frames(self.block_bytes, channels);
        for bytes in packet.chunks(self.block_bytes) {
            bytes.clone_into(&mut self.padded);
            self.padded.resize(self.block_bytes, 0);
            symphonia_packet::decode(&mut self.decoder, &self.padded, block_frames, &mut self.scratch)?;
            block.extend(self.scratch.iter().take(self.kind.frames(bytes.len(), channels) * channels));
        }
        Ok(self.format)
    }
}

/// Apple's IMA ADPCM, in which the channels take turns.
pub(super) struct Ima4 {
    format: Format,
    /// Each channel's predictor.
    states: Vec<AdpcmImaState>,
    /// Each channel's latest turn, decoded.
    scratch: Vec<[i16; Self::TURN_SAMPLES]>,
}

impl Ima4 {
    pub const TURN_BYTES: usize = 34;
    pub const TURN_SAMPLES: usize = 64;

    pub fn new(format: Format) -> Self {
        let states = (0..format.channels).map(|_| AdpcmImaState::new()).collect();
        Self { format, states, scratch: vec![[0; Self::TURN_SAMPLES]; format.channels] }
    }
}

impl Decoder for Ima4 {
    fn decode(&mut self, packet: &[u8], block: &mut Vec<f64>) -> Result<Format> {
        for turns in packet.as_chunks::<{ Ima4::TURN_BYTES }>().0.chunks_exact(self.format.channels) {
            for ((turn, state), samples) in turns.iter().zip(&mut self.states).zip(&mut self.scratch) {
                decode_adpcm_ima_ima4(turn, state, samples);
            }
            for frame in 0..Self::TURN_SAMPLES {
                block.extend(self.scratch.iter().map(|samples| f64::from(samples[frame]) / full_scale(16)));
            }
        }
        Ok(self.format)
    }
}
