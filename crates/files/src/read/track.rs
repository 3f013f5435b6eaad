//! A container's packets, decoded in turn and trimmed to the music.

use std::ops::Range;

use anyhow::{Context, Result, anyhow};

use super::byte_stream::ByteStream;
use super::codec::Decoder;
use super::errors::{CUT_OFF, NO_AUDIO, guarded};
use super::findings::Findings;
use super::packets::Packets;
use super::part::{Part, PartReader};
use crate::format::Format;

pub(super) const NANOSECONDS_PER_SECOND: u64 = 1_000_000_000;

/// Converts ticks of a clock that has `tick_rate` of them in a second to frames.
pub(super) fn rescale(ticks: u64, tick_rate: u64, sample_rate: u32) -> u64 {
    (ticks as f64 * f64::from(sample_rate) / tick_rate as f64).round() as u64
}

/// Returns the first of a file's sound tracks that can be read, or else the first one's error. A phone may put a plain
/// track beside a spatial one.
pub(super) fn first_readable<T>(tracks: impl Iterator<Item = Result<T>>) -> Result<T> {
    tracks.reduce(|earlier, later| earlier.or_else(|error| later.or(Err(error)))).context(NO_AUDIO)?
}

pub(super) struct Track {
    packets: Box<dyn Packets>,
    decoder: Box<dyn Decoder>,
    format: Format,
    /// The frames that are music, and not the encoder's lead-in or padding.
    music: Range<u64>,
    /// The index of the next frame, counted from the start of the lead-in.
    next_frame: u64,
    /// The samples of a packet that is decoded, but not yet returned.
    decoded: Vec<f64>,
    /// The padding at the end of the latest packet.
    padding_ns: u64,
    /// The packets before `decoded` that did not decode. Each is taken to be `usual_packet_frames` long.
    bad_packets: u64,
    /// The length of the latest packet that did decode.
    usual_packet_frames: u64,
}

impl Track {
    /// Decodes up to the first good packet, since only that shows whether AAC doubles its sample rate or its channels.
    pub fn open(
        input: &mut ByteStream,
        findings: &mut Findings,
        mut decoder: Box<dyn Decoder>,
        mut packets: Box<dyn Packets>,
    ) -> Result<Self> {
        let (mut decoded, mut bad_packets, mut first_error) = (Vec::new(), 0, None);
        while let Some(packet) = packets.next(input, findings)? {
            decoded.clear();
            match guarded(|| decoder.decode(&packet.bytes, &mut decoded)) {
                Ok(format) if !decoded.is_empty() => {
                    return Ok(Self {
                        packets,
                        decoder,
                        format,
                        music: 0..u64::MAX,
                        next_frame: 0,
                        usual_packet_frames: (decoded.len() / format.channels) as u64,
                        decoded,
                        padding_ns: packet.padding_ns,
                        bad_packets,
                    });
                }
                Ok(_) => (),
                Err(error) => (bad_packets, first_error) = (bad_packets + 1, first_error.or(Some(error))),
            }
        }
        Err(first_error.unwrap_or(anyhow!(if findings.is_cut_off { CUT_OFF } else { NO_AUDIO })))
    }

    pub fn format(&self) -> Format {
        self.format
    }

    /// The length of the latest packet that decoded. Before any reading, that is the first good one.
    pub fn packet_frames(&self) -> u64 {
        self.usual_packet_frames
    }

    /// Makes a part that returns only the frames in `music`.
    pub fn into_part(self, music: Range<u64>) -> Part {
        Part::new(self.format, Self { music, ..self })
    }

    /// Decodes the next packet into `decoded`, or counts it as bad. Returns whether there was a packet.
    fn decode_next(&mut self, input: &mut ByteStream, findings: &mut Findings) -> Result<bool> {
        let Some(packet) = self.packets.next(input, findings)? else { return Ok(false) };
        if !packet.bytes.is_empty() {
            self.padding_ns = packet.padding_ns;
            if guarded(|| self.decoder.decode(&packet.bytes, &mut self.decoded)).ok() != Some(self.format) {
                self.decoded.clear();
                self.bad_packets += 1;
            }
        }
        Ok(true)
    }

    /// Moves on by some frames, and returns the indexes of those among them that are music.
    fn advance(&mut self, frames: u64) -> Range<usize> {
        let start = self.next_frame;
        self.next_frame += frames;
        let index = |frame: u64| (frame.clamp(start, self.next_frame) - start) as usize;
        index(self.music.start)..index(self.music.end)
    }
}

impl PartReader for Track {
    fn read(&mut self, input: &mut ByteStream, block: &mut Vec<f64>, findings: &mut Findings) -> Result<()> {
        let Format { sample_rate, channels, .. } = self.format;
        let mut has_packet = true;
        while has_packet && block.is_empty() && self.next_frame < self.music.end {
            has_packet = !self.decoded.is_empty() || self.decode_next(input, findings)?;
            let frames = (self.decoded.len() / channels) as u64;
            if frames > 0 {
                self.usual_packet_frames = frames;
            }
            let lost_frames = std::mem::take(&mut self.bad_packets) * self.usual_packet_frames;
            findings.gap_frames += self.advance(lost_frames).len() as u64;
            let padding_frames = rescale(self.padding_ns, NANOSECONDS_PER_SECOND, sample_rate);
            let kept = self.advance(frames.saturating_sub(padding_frames));
            block.extend(&self.decoded[kept.start * channels..kept.end * channels]);
            self.decoded.clear();
        }
        Ok(())
    }
}
