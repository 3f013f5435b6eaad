//! Turning packets into samples, whatever container they came in.

mod aac;
mod adpcm;
mod alac;
mod channel_order;
mod decoder;
mod descriptors;
mod fixed;
mod flac;
mod mp3;
mod opus;
mod pcm;
mod symphonia_packet;
mod vorbis;

pub(super) use aac::aac;
pub(super) use adpcm::Adpcm;
pub(super) use alac::alac;
pub(super) use decoder::Decoder;
pub(super) use descriptors::of_descriptors;
pub(super) use fixed::{BlockSize, Fixed};
pub(super) use flac::{FlacStream, flac, undescribed_flac};
pub(super) use mp3::mp3;
pub(super) use opus::{OpusHead, opus};
pub(super) use pcm::Coding;
pub(super) use vorbis::Vorbis;
