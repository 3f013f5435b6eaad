//! Matroska and WebM, by Symphonia. It is shown only the tracks and their blocks, so that no tag can stop it.

use std::collections::BTreeMap;
use std::io::{Cursor, Read};
use std::ops::Range;

use anyhow::{Context, Result, anyhow, bail};
use symphonia::core::codecs::audio::AudioCodecParameters;
use symphonia::core::formats::{FormatOptions, FormatReader};
use symphonia::core::io::{MediaSourceStream, MediaSourceStreamOptions, ReadOnlySource};
use symphonia::default::formats::MkvReader;

use super::codec::{self, Codec, Coding, Fixed, OpusHead};
use super::edits::{self, Edit};
use super::losses::Findings;
use super::source::{Source, big_endian, find};
use super::track::{self, Packet};
use super::unreadable::Unreadable;
use super::{CUT_OFF, DAMAGED, NO_AUDIO, Part};

const NANOSECONDS: u64 = 1_000_000_000;

pub(super) fn open(source: &mut Source, findings: &mut Findings) -> Result<Part> {
    let Survey { head, clusters, tracks, is_cut_off, end } = Survey::of(source)?;
    let clusters = clusters.context(if is_cut_off { CUT_OFF } else { NO_AUDIO })?;
    let bytes = ReadOnlySource::new(Cursor::new(head).chain(source.window(clusters)?));
    let stream = MediaSourceStream::new(Box::new(bytes), MediaSourceStreamOptions::default());
    let mut reader = MkvReader::try_new(stream, FormatOptions::default())
        .map_err(|error| anyhow!("{DAMAGED} ({error})"))?;

    let sounds = tracks.iter().filter(|(_, track)| track.codec.starts_with("A_")).map(|(&number, track)| {
        let listed = reader.tracks().iter().find(|listed| u64::from(listed.id) == number);
        let parameters = listed.and_then(|listed| listed.codec_params.as_ref()?.audio());
        Ok((number, track, codec_of(&track.codec, parameters)?))
    });
    let (number, track, (codec, lead_in)) = codec::first_readable(sounds)?;
    let info = reader.media_info();
    let tick_ns = info.time_base.map(|tick| 1e9 * f64::from(tick.numer.get()) / f64::from(tick.denom.get()));
    let duration_ns =
        tick_ns.zip(info.duration).map(|(tick_ns, ticks)| (ticks.get() as f64 * tick_ns) as u64);
    // A player starts with the earliest track, whatever the clock reads then.
    let earliest = tracks.values().filter_map(|track| track.start).min();
    let late_ticks = track.start.zip(earliest).map_or(0, |(own, earliest)| own.abs_diff(earliest));
    let late_ns = (late_ticks as f64 * tick_ns.unwrap_or(0.0)) as u64;

    // Symphonia takes the end of a segment of unknown size for an error, so the count of blocks tells them apart.
    let (mut blocks_left, padding_ns) = (track.blocks, track.padding_ns);
    let mut next = move || {
        let mut packets = std::iter::from_fn(|| reader.next_packet().ok().flatten());
        packets.find(|packet| u64::from(packet.track_id) == number).map(|packet| packet.data.into_vec())
    };
    let mut ahead = next();
    let packets = move |_: &mut Source, findings: &mut Findings| {
        let Some(bytes) = ahead.take() else {
            findings.is_cut_off |= is_cut_off || blocks_left > 0;
            return Ok(None);
        };
        (ahead, blocks_left) = (next(), blocks_left.saturating_sub(1));
        Ok(Some(Packet { bytes, padding_ns: if ahead.is_none() { padding_ns } else { 0 } }))
    };
    let delay = |sample_rate| lead_in.unwrap_or(track::rescale(track.delay_ns, NANOSECONDS, sample_rate));
    let part = track::open(source, findings, codec, Box::new(packets), |rate, _| delay(rate)..u64::MAX)?;
    let rate = part.format.sample_rate;
    let late = track::rescale(late_ns, NANOSECONDS, rate);
    let frames = duration_ns.map(|duration| {
        track::rescale(duration, NANOSECONDS, rate).saturating_sub(delay(rate)).saturating_sub(late)
    });
    let edits = vec![Edit::Pause(late), Edit::Play(0..u64::MAX)];
    edits::apply(
        Part { end: Some(end), ..part },
        edits,
        frames.filter(|&frames| is_cut_off && frames > 0),
        findings,
    )
}

/// With the frames of its lead-in, if the codec knows better than the container.
fn codec_of(name: &str, parameters: Option<&AudioCodecParameters>) -> Result<(Codec, Option<u64>)> {
    let private = parameters.and_then(|parameters| parameters.extra_data.as_deref());
    let pcm = |coding, is_big_endian| -> Result<Codec> {
        let parameters = parameters.context(DAMAGED)?;
        let channels = parameters.channels.as_ref().map_or(0, |channels| channels.count());
        let width = parameters.bits_per_sample.unwrap_or(0).div_ceil(8) as usize;
        let coding = if width == 1 { Coding::Unsigned } else { coding };
        Ok(Fixed::pcm(parameters.sample_rate.unwrap_or(0), channels, coding, width, is_big_endian)?.codec)
    };
    let codec = match name {
        "A_OPUS" => {
            let head = OpusHead::of_ogg(private.context(DAMAGED)?)?;
            return Ok((codec::opus(&head)?, Some(head.lead_in)));
        }
        "A_VORBIS" => {
            let headers = private.context(DAMAGED)?;
            let (identity, setup) = headers.split_at(find(headers, b"\x05vorbis").context(DAMAGED)?);
            return Ok((codec::vorbis(identity, setup)?.0, Some(0)));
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
    Ok((codec, None))
}

/// What Symphonia does not tell of a track.
#[derive(Default)]
struct Track {
    codec: String,
    delay_ns: u64,
    /// Of the last block.
    padding_ns: u64,
    blocks: u64,
    /// The time of its earliest block, in the segment's ticks.
    start: Option<i64>,
}

/// What a walk through the elements shows.
#[derive(Default)]
struct Survey {
    /// A start for the clusters: the header, a segment of unknown size, its timing and its tracks.
    head: Vec<u8>,
    clusters: Option<Range<u64>>,
    tracks: BTreeMap<u64, Track>,
    is_cut_off: bool,
    end: u64,
}

impl Survey {
    fn of(source: &mut Source) -> Result<Self> {
        const HEADER: u64 = 0x1A45_DFA3;
        const SEGMENT: u64 = 0x1853_8067;
        const INFO: u64 = 0x1549_A966;
        const TRACKS: u64 = 0x1654_AE6B;
        const TRACK: u64 = 0xAE;
        const TRACK_NUMBER: u64 = 0xD7;
        const CODEC_ID: u64 = 0x86;
        const CODEC_DELAY: u64 = 0x56AA;
        const CLUSTER: u64 = 0x1F43_B675;
        const CLUSTER_TIME: u64 = 0xE7;
        const BLOCK_GROUP: u64 = 0xA0;
        const BLOCK: u64 = 0xA1;
        const SIMPLE_BLOCK: u64 = 0xA3;
        const DISCARD_PADDING: u64 = 0x75A2;
        /// These come after the last cluster, so nothing is lost with them.
        const CUES_AND_TAGS: [u64; 2] = [0x1C53_BB6B, 0x1254_C367];

        let file = source.make_seekable()?;
        let mut survey = Self { end: file.end, ..Self::default() };
        let (mut entries, mut number, mut owed_until) = (Vec::<(u64, Track)>::new(), 0, 0);
        let mut cluster_time = 0_i64;
        while source.position() < file.end {
            let start = source.position();
            let element = element(source.peek(12)?).filter(|&(id, size, header)| {
                let is_whole = size.is_some_and(|size| start + header + size <= file.end);
                is_whole || [SEGMENT, CLUSTER].contains(&id) || CUES_AND_TAGS.contains(&id) && number > 0
            });
            let Some((id, size, header)) = element else {
                if survey.clusters.is_some() {
                    survey.is_cut_off = start < owed_until || owed_until == 0;
                    return Ok(survey);
                }
                // Past a tag of a wrong size.
                source.skip(1)?;
                let is_next = |bytes: &[u8]| {
                    bytes.get(..4).is_some_and(|id| [TRACKS, CLUSTER].contains(&big_endian(id)))
                };
                survey.is_cut_off = !source.skip_until(4, is_next)?;
                continue;
            };
            let end = size.map_or(file.end, |size| start + header + size);
            match id {
                HEADER if start > file.start => {
                    survey.end = start;
                    break;
                }
                HEADER | INFO | TRACKS => survey.head.extend(source.peek((end - start) as usize)?),
                SEGMENT => survey.head.extend(b"\x18\x53\x80\x67\x01\xFF\xFF\xFF\xFF\xFF\xFF\xFF"),
                _ => (),
            }
            source.skip(header)?;
            let value = source.peek(size.unwrap_or(0).min(32) as usize)?;
            match (id, entries.last_mut()) {
                (SEGMENT, _) => owed_until = size.map_or(0, |_| end),
                (TRACK, _) => entries.push(Default::default()),
                (TRACK_NUMBER, Some((number, _))) => *number = big_endian(value),
                (CODEC_ID, Some((_, track))) => {
                    track.codec =
                        value.split(|&byte| byte == 0).next().unwrap_or_default().escape_ascii().to_string();
                }
                (CODEC_DELAY, Some((_, track))) => track.delay_ns = big_endian(value),
                (CLUSTER, _) => {
                    survey.tracks.extend(entries.drain(..));
                    survey.clusters.get_or_insert(start..start);
                    owed_until = owed_until.max(size.map_or(0, |_| end));
                }
                (CLUSTER_TIME, _) => cluster_time = i64::try_from(big_endian(value)).unwrap_or(i64::MAX),
                (BLOCK | SIMPLE_BLOCK, _) => {
                    let width;
                    (number, width) = variable_length(value).unwrap_or_default();
                    // A block's own time counts from its cluster's, and may be before that.
                    let step = value[width..].first_chunk().map_or(0, |&bytes| i16::from_be_bytes(bytes));
                    let time = cluster_time.saturating_add(step.into());
                    if let Some(track) = survey.tracks.get_mut(&number) {
                        (track.blocks, track.padding_ns) = (track.blocks + 1, 0);
                        track.start = Some(track.start.map_or(time, |start| start.min(time)));
                    }
                }
                // A negative one pads the start.
                (DISCARD_PADDING, _) if value.first() < Some(&0x80) => {
                    survey.tracks.entry(number).and_modify(|track| track.padding_ns = big_endian(value));
                }
                _ if CUES_AND_TAGS.contains(&id) && end > file.end => return Ok(survey),
                _ => (),
            }
            if let Some(clusters) =
                survey.clusters.as_mut().filter(|_| [BLOCK_GROUP, SIMPLE_BLOCK].contains(&id))
            {
                clusters.end = end;
            }
            if ![SEGMENT, TRACKS, TRACK, CLUSTER, BLOCK_GROUP].contains(&id) {
                source.seek(end);
            }
        }
        survey.is_cut_off |= survey.end < owed_until;
        Ok(survey)
    }
}

/// The id, the body's size if it is known, and the size of these two.
fn element(bytes: &[u8]) -> Option<(u64, Option<u64>, u64)> {
    let id_bytes = variable_length(bytes).filter(|&(_, width)| width <= 4)?.1;
    let (size, size_bytes) = variable_length(&bytes[id_bytes..])?;
    let size = Some(size).filter(|&size| size != (1 << (7 * size_bytes)) - 1);
    Some((big_endian(&bytes[..id_bytes]), size, (id_bytes + size_bytes) as u64))
}

/// A number and its width, which is told by its leading zeros.
fn variable_length(bytes: &[u8]) -> Option<(u64, usize)> {
    let width = bytes.first().filter(|&&byte| byte > 0)?.leading_zeros() as usize + 1;
    Some((big_endian(bytes.get(..width)?) & ((1 << (7 * width)) - 1), width))
}
