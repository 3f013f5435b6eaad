//! The files in `samples` are [`sweep`], encoded by FFmpeg 5.1.

use fretshift_testkit::measure::difference_db;

use crate::*;

/// Each with its sample rate, its depth, the frames before the sweep, and whether it says where that ends.
pub const SWEEPS: [(&str, u32, Depth, usize, bool); 18] = [
    ("sweep.mp3", 22_050, Depth::Float32, 0, true),
    ("sweep.ogg", 22_050, Depth::Float32, 0, true),
    ("sweep.oga", 22_050, Depth::Int16, 0, true),
    ("sweep.opus", 48_000, Depth::Float32, 0, true),
    ("sweep.webm", 48_000, Depth::Float32, 0, true),
    ("sweep.aac", 22_050, Depth::Float32, 1024, false),
    ("sweep.m4a", 22_050, Depth::Float32, 0, true),
    ("sweep.mov", 22_050, Depth::Float32, 0, true),
    ("sweep.caf", 22_050, Depth::Int16, 0, true),
    ("sweep-flac.caf", 22_050, Depth::Int16, 0, true),
    ("sweep-mp3.caf", 22_050, Depth::Float32, 1105, false),
    ("sweep-opus.caf", 48_000, Depth::Float32, 312, false),
    ("sweep-pcm.mov", 22_050, Depth::Int16, 0, true),
    ("sweep-fragments.m4a", 22_050, Depth::Float32, 0, false),
    ("sweep-fragments.mp4", 22_050, Depth::Float32, 0, false),
    ("sweep-lossless.m4a", 22_050, Depth::Int16, 0, true),
    ("sweep-ima.wav", 22_050, Depth::Int16, 0, false),
    ("sweep-ms.wav", 22_050, Depth::Int16, 0, false),
];

/// Stereo, 0.4 s. It never repeats, so it matches itself only when lined up.
fn sweep(sample_rate: u32) -> Vec<f32> {
    let side = |level: f64, hertz: f64, time: f64| {
        level * (std::f64::consts::TAU * (hertz + 900.0 * time) * time).sin()
    };
    let times = (0..sample_rate * 2 / 5).map(|n| f64::from(n) / f64::from(sample_rate));
    times.flat_map(|time| [side(0.4, 300.0, time) as f32, side(0.2, 500.0, time) as f32]).collect()
}

#[track_caller]
pub fn assert_is_the_sweep(samples: &[f64], sample_rate: u32) {
    let samples: Vec<_> = samples.iter().map(|&sample| sample as f32).collect();
    let difference = difference_db(&samples, &sweep(sample_rate));
    assert!(difference < -20.0, "{difference:.1} dB");
}

#[test]
fn compressed_files_line_up_with_what_was_encoded_and_have_its_length() {
    for (name, sample_rate, depth, lead_in, has_length) in SWEEPS {
        println!("{name}");
        let (format, samples) = decode(&sample(name)).unwrap();
        assert_is_the_sweep(&samples[2 * lead_in..], sample_rate);
        assert_eq!((format.sample_rate, format.channels, format.depth), (sample_rate, 2, depth));
        let padding = samples.len() / 2 - lead_in - sample_rate as usize * 2 / 5;
        assert!(padding < if has_length { 1 } else { 1024 }, "{padding} frames too long");
        // Fragments do not say where the encoder's padding begins, so their last packet is read whole.
        if name.contains("fragments") {
            assert_eq!(samples.len() / 2, 9216, "{name}");
        }
        assert_eq!(salvage(&sample(name)).1, "");
    }
}

#[test]
fn lossless_files_all_hold_the_same_samples() {
    let samples = decode(&sample("sweep-pcm.mov")).unwrap().1;
    for name in ["sweep.oga", "sweep.caf", "sweep-flac.caf", "sweep-lossless.m4a"] {
        assert!(decode(&sample(name)).unwrap().1 == samples, "{name}");
    }
}

#[test]
fn aac_in_caf_is_trimmed_by_its_packet_table() {
    let chunk = |id: &[u8], body: &[u8]| [id, &(body.len() as u64).to_be_bytes(), body].concat();
    let (raw, mut audio, mut sizes) = (sample("sweep.aac"), vec![0; 4], Vec::new());
    let mut rest = &raw[..];
    while let Ok(header) = rusty_aac::parse_adts(rest) {
        let packet = &rest.split_off(..header.frame_length).unwrap()[header.header_len..];
        sizes.extend([0x80 | (packet.len() >> 7) as u8, packet.len() as u8 & 0x7F]);
        audio.extend(packet);
    }
    let (name, movie) = (u32::from_be_bytes(*b"aac ").into(), sample("sweep.m4a"));
    let description = [(22_050_f64.to_bits(), 8), (name, 4), (2, 4), (0, 4), (1024, 4), (2, 4), (0, 4)];
    let table = numbers(&[(sizes.len() as u64 / 2, 8), (8820, 8), (1024, 4), (396, 4)], true);
    let bytes = [
        b"caff\0\x01\0\0".to_vec(),
        chunk(b"desc", &numbers(&description, true)),
        chunk(b"kuki", &movie[position_of(&movie, b"esds") + 8..][..42]),
        chunk(b"data", &audio),
        chunk(b"pakt", &[table, sizes].concat()),
    ];
    let (samples, warning) = salvage(&bytes.concat());
    assert_is_the_sweep(&samples, 22_050);
    assert_eq!((samples.len(), &warning[..]), (2 * 8820, ""));
}

#[test]
fn flac_in_caf_is_read_with_a_cookie_or_with_ffmpegs_wrong_counts() {
    let (caf, whole) = (sample("sweep-flac.caf"), (decode(&sample("sweep.caf")).unwrap().1, String::new()));
    let (packet_frames, frames) = (position_of(&caf, b"flac") + 12, position_of(&caf, b"pakt") + 20);
    for counts in [(0xAAAA_AAAB_u32, -1_431_655_763_i64), (0, 0), (1536, 4608)] {
        let mut bytes = caf.clone();
        bytes[packet_frames..packet_frames + 4].copy_from_slice(&counts.0.to_be_bytes());
        bytes[frames..frames + 8].copy_from_slice(&counts.1.to_be_bytes());
        assert!(salvage(&bytes) == whole, "{counts:?}");
    }
    // The stream's description, bare or in the box that MP4 has for it.
    let ogg = sample("sweep.oga");
    let description = &ogg[position_of(&ogg, b"fLaC") + 8..][..34];
    for cookie in [description.to_vec(), [b"\0\0\0\x32dfLa\0\0\0\0\x80\0\0\x22", description].concat()] {
        let (before, after) = caf.split_at(position_of(&caf, b"data"));
        let bytes = [before, b"kuki", &(cookie.len() as u64).to_be_bytes(), &cookie, after].concat();
        assert!(salvage(&bytes) == whole);
    }
}

#[test]
fn packets_of_one_size_need_no_table_in_caf() {
    let caf = sample("sweep-mp3.caf");
    let (description, audio) = (position_of(&caf, b"desc"), position_of(&caf, b"data") + 16);
    // Its first frame has no padding byte, and so 208 bytes.
    let packets = caf[audio..audio + 208].repeat(3);
    let mut head = caf[..description + 44].to_vec();
    head[description + 28..][..4].copy_from_slice(&208_u32.to_be_bytes());
    let bytes = [&head[..], b"data", &(4 + packets.len() as u64).to_be_bytes(), &[0; 4], &packets].concat();
    let (samples, warning) = salvage(&bytes);
    assert_eq!((samples.len(), &warning[..]), (2 * 3 * 576, ""));
}

#[test]
fn a_movie_whose_sound_cannot_be_read_says_why() {
    for (codec, cause) in
        [(b"ac-3", "Dolby Digital (AC-3), which is not supported"), (b"drms", "copy-protected")]
    {
        let mut bytes = sample("sweep.mov");
        let at = position_of(&bytes, b"mp4a");
        bytes[at..at + 4].copy_from_slice(codec);
        assert_refused(&bytes, cause);
    }
}

#[test]
fn tags_and_padding_around_the_audio_are_passed_over() {
    let (tag, mp3) = (b"ID3\x04\0\0\0\0\0\x02\xFF\xFB", sample("sweep.mp3"));
    for bytes in [
        [tag, &mp3[..]].concat(),
        [&mp3[..], &[0; 3000]].concat(),
        [&sample("sweep.ogg")[..], b"TAG"].concat(),
    ] {
        assert_eq!(decode(&bytes).unwrap().1.len(), 2 * 8820);
    }
}

#[test]
fn itunes_own_tag_gives_the_lead_in_and_the_length() {
    let mut bytes = sample("sweep.m4a");
    let tag =
        b"\0\0\0\x4CfreeiTunSMPB\0\0\0\0data\0\0\0\x01\0\0\0\0 00000000 00000400 00000000 0000000000001F40";
    let index = bytes.windows(4).position(|id| id == b"moov").unwrap() - 4;
    bytes.extend(tag);
    let size = (bytes.len() - index) as u32;
    bytes[index..index + 4].copy_from_slice(&size.to_be_bytes());
    let samples = decode(&bytes).unwrap().1;
    assert_is_the_sweep(&samples, 22_050);
    assert_eq!(samples.len(), 2 * 8000);
}
