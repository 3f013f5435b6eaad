//! Turning packets into samples, whatever container they came in.

mod fixed;
mod flac;
mod opus;

use anyhow::{Context, Result, anyhow, bail, ensure};
use lewton::audio::{PreviousWindowRight, read_audio_packet_generic};
use lewton::header::{read_header_ident, read_header_setup};
use lewton::samples::InterleavedSamples;
use rusty_aac::AacDecoder;
use symphonia::core::codecs::audio::well_known::CODEC_ID_ALAC;
use symphonia::core::codecs::audio::{AudioCodecParameters, AudioDecoder, AudioDecoderOptions};
use symphonia::core::packet::PacketRef;
use symphonia::core::units::{Duration, Timestamp};
use symphonia::default::codecs::AlacDecoder;

use super::source::field;
use super::unreadable::Unreadable;
use super::{DAMAGED, NO_AUDIO};
use crate::{Depth, Format};
pub(super) use fixed::{Adpcm, Coding, Fixed};
pub(super) use flac::{FlacStream, flac, undescribed_flac};
pub(super) use opus::{OpusHead, opus};

/// Fills an empty block from a packet, and gives its format.
pub(super) type Codec = Box<dyn FnMut(&[u8], &mut Vec<f64>) -> Result<Format>>;

/// Of a file's sound tracks. A phone may put a plain one beside a spatial one.
pub(super) fn first_readable<T>(tracks: impl Iterator<Item = Result<T>>) -> Result<T> {
    tracks.reduce(|earlier, later| earlier.or_else(|error| later.or(Err(error)))).context(NO_AUDIO)?
}

/// With no configuration, each packet has an ADTS header. Symphonia's decoder takes neither HE-AAC nor surround.
pub(super) fn aac(configuration: Option<&[u8]>) -> Result<Codec> {
    let decoder = configuration.map_or(Ok(AacDecoder::new()), AacDecoder::with_config_bytes);
    let mut decoder = decoder.map_err(|error| Unreadable::codec(&format!("a rare kind of AAC ({error})")))?;
    Ok(Box::new(move |packet, block| {
        let audio = decoder.decode(packet, None).map_err(damaged)?;
        block.extend(audio.samples.into_iter().map(f64::from));
        ensure!(audio.channels > 0, DAMAGED);
        Ok(Format::new(audio.sample_rate, audio.channels.into(), Depth::Float32))
    }))
}

/// The codec that MPEG-4's nested descriptors name.
pub(super) fn of_descriptors(bytes: &[u8]) -> Result<Codec> {
    /// The body of a descriptor that these bytes begin. Its size has seven bits to a byte.
    fn body(bytes: &[u8], tag: u8) -> Option<&[u8]> {
        let rest = bytes.strip_prefix(&[tag])?;
        let (size, rest) = rest.split_at(rest.iter().position(|&byte| byte < 0x80)? + 1);
        let size = size.iter().fold(0, |size, &byte| size << 7 | usize::from(byte & 0x7F));
        Some(&rest[..size.min(rest.len())])
    }
    let stream = body(bytes, 3).context(DAMAGED)?;
    let flags = field(stream, 2, 1)?;
    let mut at = if flags & 0x80 == 0 { 3 } else { 5 };
    at += if flags & 0x40 == 0 { 0 } else { 1 + field(stream, at, 1)? as usize };
    at += if flags & 0x20 == 0 { 0 } else { 2 };
    let decoder = stream.get(at..).and_then(|rest| body(rest, 4)).context(DAMAGED)?;
    match field(decoder, 0, 1)? {
        0x40 | 0x66..=0x68 => aac(Some(decoder.get(13..).and_then(|rest| body(rest, 5)).context(DAMAGED)?)),
        0x69 | 0x6B => Ok(mp3()),
        0xA9..=0xAC => bail!(Unreadable::codec("DTS")),
        0xDD => bail!(Unreadable::codec("Vorbis in MP4")),
        other => bail!(Unreadable::codec(&format!("MPEG-4 type {other}"))),
    }
}

/// Apple Lossless.
pub(super) fn alac(cookie: &[u8]) -> Result<Codec> {
    let cookie = cookie.get(..24).context(DAMAGED)?;
    let depth = Depth::holding(cookie[5].into());
    let format = Format::new(field(cookie, 20, 4)? as u32, cookie[9].into(), depth);
    let mut parameters = AudioCodecParameters::new();
    parameters.for_codec(CODEC_ID_ALAC).with_extra_data(cookie.into());
    let mut decoder = AlacDecoder::try_new(&parameters, &AudioDecoderOptions::default()).map_err(damaged)?;
    // Symphonia has the surround pair after the other rear channels.
    let order: &[usize] = match format.channels {
        7 => &[0, 1, 2, 3, 5, 6, 4],
        8 => &[0, 1, 2, 3, 6, 7, 4, 5],
        _ => &[],
    };
    Ok(Box::new(move |packet, block| {
        by_symphonia(&mut decoder, packet, 0, block)?;
        reorder(block, order);
        Ok(format)
    }))
}

/// `frames` is for a codec whose packets do not tell their own length.
fn by_symphonia(
    decoder: &mut impl AudioDecoder,
    packet: &[u8],
    frames: usize,
    block: &mut Vec<f64>,
) -> Result<()> {
    let packet = PacketRef::new(0, Timestamp::ZERO, Duration::new(frames as u64), packet);
    decoder.decode_ref(&packet).map_err(damaged)?.copy_to_vec_interleaved(block);
    Ok(())
}

/// A frame of MPEG audio to a packet.
pub(super) fn mp3() -> Codec {
    let (mut decoder, mut samples) = (nanomp3::Decoder::new(), vec![0.0_f32; nanomp3::MAX_SAMPLES_PER_FRAME]);
    Box::new(move |packet, block| {
        let frame = decoder.decode(packet, &mut samples).1.ok().context(DAMAGED)?;
        let channels = frame.channels as usize;
        block.extend(samples[..frame.samples_produced * channels].iter().copied().map(f64::from));
        Ok(Format::new(frame.sample_rate, channels, Depth::Float32))
    })
}

/// From its first and third headers. Symphonia's decoder takes no more than eight channels.
pub(super) fn vorbis(identity: &[u8], setup: &[u8]) -> Result<(Codec, Format)> {
    let identity = read_header_ident(identity).map_err(damaged)?;
    let block_sizes = (identity.blocksize_0, identity.blocksize_1);
    let setup = read_header_setup(setup, identity.audio_channels, block_sizes).map_err(damaged)?;
    let format = Format::new(identity.audio_sample_rate, identity.audio_channels.into(), Depth::Float32);
    let mut overlap = PreviousWindowRight::new();
    let codec = move |packet: &[u8], block: &mut Vec<f64>| {
        let decoded: InterleavedSamples<f32> =
            read_audio_packet_generic(&identity, &setup, packet, &mut overlap).map_err(damaged)?;
        block.extend(decoded.samples.into_iter().map(f64::from));
        from_vorbis_order(block, format.channels);
        Ok(format)
    };
    Ok((Box::new(codec), format))
}

/// Puts the channels of each frame in WAV's order.
fn from_vorbis_order(block: &mut [f64], channels: usize) {
    let order: &[usize] = match channels {
        3 => &[0, 2, 1],
        5 => &[0, 2, 1, 3, 4],
        6 => &[0, 2, 1, 5, 3, 4],
        7 => &[0, 2, 1, 6, 5, 3, 4],
        8 => &[0, 2, 1, 7, 5, 6, 3, 4],
        _ => &[],
    };
    reorder(block, order);
}

/// `order` gives each channel's place before. If it is empty, they stay.
fn reorder(block: &mut [f64], order: &[usize]) {
    let mut stored = [0.0; 8];
    for frame in block.chunks_exact_mut(order.len().max(1)).filter(|_| !order.is_empty()) {
        stored[..order.len()].copy_from_slice(frame);
        frame.iter_mut().zip(order).for_each(|(sample, &place)| *sample = stored[place]);
    }
}

fn damaged(error: impl std::fmt::Display) -> anyhow::Error {
    anyhow!("{DAMAGED} ({error})")
}
