//! The files in `samples` are [`sweep`], encoded by FFmpeg 5.1.

use fretshift_rig::measure::difference_db;

use crate::*;

pub const SWEEPS: [&str; 5] =
    ["sweep.mp3", "sweep.ogg", "sweep.m4a", "sweep-fragments.m4a", "sweep-lossless.m4a"];

/// Stereo, 0.4 s at 22.05 kHz. It never repeats, so it matches itself only when lined up.
fn sweep() -> Vec<f32> {
    let side = |level: f64, hertz: f64, time: f64| {
        level * (std::f64::consts::TAU * (hertz + 900.0 * time) * time).sin()
    };
    let times = (0..8820).map(|n| f64::from(n) / 22_050.0);
    times.flat_map(|time| [side(0.4, 300.0, time) as f32, side(0.2, 500.0, time) as f32]).collect()
}

#[track_caller]
fn assert_is_the_sweep(samples: &[f64]) {
    let difference =
        difference_db(&samples.iter().map(|&sample| sample as f32).collect::<Vec<_>>(), &sweep());
    assert!(difference < -20.0, "{difference:.1} dB");
}

#[test]
fn compressed_files_line_up_with_what_was_encoded_and_have_its_length() {
    for name in SWEEPS {
        let (format, samples) = decode(&sample(name)).unwrap();
        assert_is_the_sweep(&samples);
        let depth = if name.contains("lossless") { Depth::Int16 } else { Depth::Float32 };
        assert_eq!((format.sample_rate, format.channels, format.depth), (22_050, 2, depth));
        // Fragments do not say where the encoder's padding begins.
        assert_eq!(samples.len() / 2, if name.contains("fragments") { 9216 } else { 8820 }, "{name}");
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
    assert_is_the_sweep(&samples);
    assert_eq!(samples.len(), 2 * 8000);
}

#[test]
fn joined_files_are_read_whole_or_refused_but_never_shortened() {
    assert_eq!(decode(&sample("sweep.ogg").repeat(2)).unwrap().1.len(), 4 * 8820);
    assert_refused(&sample("sweep.mp3").repeat(3), "joined");
}
