//! Matroska and WebM, by Symphonia. It is shown only the tracks and their blocks, so that no tag can stop it.

mod survey;

use std::io::{Cursor, Read};

use anyhow::{Context, Result, bail};
use symphonia::core::codecs::audio::AudioCodecParameters;
use symphonia::core::formats::{FormatOptions, FormatReader};
use symphonia::core::io::{MediaSourceStream, MediaSourceStreamOptions, ReadOnlySource};
use symphonia::default::formats::MkvReader;

use super::byte_stream::ByteStream;
use super::bytes::find;
use super::codec::{self, Coding, Decoder, Fixed, OpusHead, Vorbis};
use super::edits::{self, Edit};
use super::errors::{CUT_OFF, DAMAGED, NO_AUDIO, damaged};
use super::findings::Findings;
use super::packets::{Packet, Packets};
use super::part::Part;
use super::track::{NANOSECONDS_PER_SECOND, Track, first_readable, rescale};
use super::unreadable::Unreadable;
use survey::Survey;

pub(super) fn open(input: &mut ByteStream, findings: &mut Findings) -> Result<Part> {
    let Survey { head, clusters, tracks, is_cut_off, end_offset } = Survey::of(input)?;
    let clusters = clusters.context(if is_cut_off { CUT_OFF } else { NO_AUDIO })?;
    let bytes = ReadOnlySource::new(Cursor::new(head).chain(input.window(clusters)?));
    let stream = MediaSourceStream::new(Box::new(bytes), MediaSourceStreamOptions::default());
    let reader = MkvReader::try_new(stream, FormatOptions::default()).map_err(damaged)?;

    let sounds = tracks.iter().filter(|(_, track)| track.codec.starts_with("A_")).map(|(&number, track)| {
        let listed = reader.tracks().iter().find(|listed| u64::from(listed.id) == number);
        let parameters = listed.and_then(|listed| listed.codec_params.as_ref()?.audio());
        Ok((number, track, sound_of(&track.codec, parameters)?))
    });
    let (number, facts, sound) = first_readable(sounds)?;
    let info = reader.media_info();
    let tick_ns = info.time_base.map(|tick| 1e9 * f64::from(tick.numer.get()) / f64::from(tick.denom.get()));
    let duration_ns =
        tick_ns.zip(info.duration).map(|(tick_ns, ticks)| (ticks.get() as f64 * tick_ns) as u64);
    // A player starts with the earliest track, whatever the clock reads then.
    let earliest = tracks.values().filter_map(|track| track.start_ticks).min();
    let late_ticks = facts.start_ticks.zip(earliest).map_or(0, |(own, earliest)| own.abs_diff(earliest));
    let late_ns = (late_ticks as f64 * tick_ns.unwrap_or(0.0)) as u64;

    let mut packets = MatroskaPackets {
        reader,
        track_number: number,
        ahead: None,
        blocks_left: facts.blocks,
        last_padding_ns: facts.padding_ns,
        is_cut_off,
    };
    packets.look_ahead();
    let track = Track::open(input, findings, sound.decoder, Box::new(packets))?;
    let sample_rate = track.format().sample_rate;
    let frames = |nanoseconds| rescale(nanoseconds, NANOSECONDS_PER_SECOND, sample_rate);
    let (lead_in_frames, late_frames) =
        (sound.lead_in_frames.unwrap_or(frames(facts.delay_ns)), frames(late_ns));
    let stated_frames = duration_ns
        .map(|duration| frames(duration).saturating_sub(lead_in_frames).saturating_sub(late_frames));
    let part = Part { end_offset: Some(end_offset), ..track.into_part(lead_in_frames..u64::MAX) };
    let edits = vec![Edit::Pause(late_frames), Edit::Play(0..u64::MAX)];
    edits::apply(part, edits, stated_frames.filter(|&frames| is_cut_off && frames > 0), findings)
}

struct MatroskaPackets {
    reader: MkvReader<'static>,
    track_number: u64,
    /// The next packet. It is read early, so that the last one is known when it is returned.
    ahead: Option<Vec<u8>>,
    /// Symphonia takes the end of a segment of unknown size for an error, so this count tells damage from the end.
    blocks_left: u64,
    last_padding_ns: u64,
    is_cut_off: bool,
}

impl MatroskaPackets {
    fn look_ahead(&mut self) {
        let mut packets = std::iter::from_fn(|| self.reader.next_packet().ok().flatten());
        let packet = packets.find(|packet| u64::from(packet.track_id) == self.track_number);
        self.ahead = packet.map(|packet| packet.data.into_vec());
    }
}

impl Packets for MatroskaPackets {
    fn next(&mut self, _: &mut ByteStream, findings: &mut Findings) -> Result<Option<Packet>> {
        let Some(bytes) = self.ahead.take() else {
            findings.is_cut_off |= self.is_cut_off || self.blocks_left > 0;
            return Ok(None);
        };
        self.look_ahead();
        self.blocks_left = self.blocks_left.saturating_sub(1);
        Ok(Some(Packet { bytes, padding_ns: if self.ahead.is_none() { self.last_padding_ns } else { 0 } }))
    }
}

struct Sound {
    decoder: Box<dyn Decoder>,
    /// The lead-in, if the codec knows it better than the container does.
    lead_in_frames: Option<u64>,
}

fn sound_of(name: &str, parameters: Option<&AudioCodecParameters>) -> Result<Sound> {
    let private = parameters.and_then(|parameters| parameters.extra_data.as_deref());
    let pcm = |coding, is_big_endian| -> Result<Box<dyn Decoder>> {
        let parameters = parameters.context(DAMAGED)?;
        let channels = parameters.channels.as_ref().map_or(0, |channels| channels.count());
        let sample_bytes = parameters.bits_per_sample.unwrap_or(0).div_ceil(8) as usize;
        let coding = if sample_bytes == 1 { Coding::Unsigned } else { coding };
        Ok(Fixed::pcm(parameters.sample_rate.unwrap_or(0), channels, coding, sample_bytes, is_big_endian)?
            .decoder)
    };
    let decoder = match name {
        "A_OPUS" => {
            let head = OpusHead::of_ogg(private.context(DAMAGED)?)?;
            return Ok(Sound { decoder: codec::opus(&head)?, lead_in_frames: Some(head.lead_in_frames) });
        }
        "A_VORBIS" => {
            let headers = private.context(DAMAGED)?;
            let (identity, setup) = headers.split_at(find(headers, b"\x05vorbis").context(DAMAGED)?);
            return Ok(Sound { decoder: Box::new(Vorbis::new(identity, setup)?), lead_in_frames: Some(0) });
        }
        "A_AAC" => codec::aac(Some(private.context(DAMAGED)?))?,
        "A_FLAC" => codec::flac(private.context(DAMAGED)?)?,
        "A_ALAC" => codec::alac(private.context(DAMAGED)?)?,
        "A_MPEG/L1" | "A_MPEG/L2" | "A_MPEG/L3" => codec::mp3(),
        "A_PCM/INT/LIT" => pcm(Coding::Signed, false)?,
        "A_PCM/INT/BIG" => pcm(Coding::Signed, true)?,
        "A_PCM/FLOAT/IEEE" => pcm(Coding::Float, false)?,
        "A_AC3" | "A_EAC3" => bail!(Unreadable::codec("Dolby Digital (AC-3)")),
        other => bail!(Unreadable::codec(other.trim_start_matches("A_"))),
    };
    Ok(Sound { decoder, lead_in_frames: None })
}
