//! Decoding one packet with one of Symphonia's decoders.

use anyhow::{Result, bail};
use symphonia::core::audio::{Audio, GenericAudioBufferRef};
use symphonia::core::codecs::audio::AudioDecoder;
use symphonia::core::packet::PacketRef;
use symphonia::core::units::{Duration, Timestamp};

use crate::read::errors::damaged;

/// Replaces `block` with the packet's samples. `frames` is for a codec whose packets do not tell their own length.
pub(super) fn decode(
    decoder: &mut dyn AudioDecoder,
    packet: &[u8],
    frames: usize,
    block: &mut Vec<f64>,
) -> Result<()> {
    let packet = PacketRef::new(0, Timestamp::ZERO, Duration::new(frames as u64), packet);
    // ALAC and ADPCM both decode to this type. Taking any type would compile a conversion for each of ten.
    let GenericAudioBufferRef::S32(samples) = decoder.decode_ref(&packet).map_err(damaged)? else {
        bail!("its decoder did not return samples of 32 bits")
    };
    samples.copy_to_vec_interleaved(block);
    Ok(())
}
