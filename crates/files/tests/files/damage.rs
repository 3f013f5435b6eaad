//! Cut-off, joined and mangled files.

use std::sync::LazyLock;

use fretshift_files::Container;
use fretshift_testkit::known_fault::{KnownFault, Wanted};

use crate::uncompressed::{CD, SAMPLES, aiff};
use crate::*;

pub fn tone(container: Container, channels: usize) -> Vec<u8> {
    let tone: Vec<f64> = (0..18_000 * channels).map(|n| (n as f64 / 9.0).sin() / 2.0).collect();
    writing::encode(container, Depth::Int16, channels, &tone)
}

pub fn every_kind() -> Vec<(&'static str, Vec<u8>)> {
    static OURS: LazyLock<[(&str, Vec<u8>); 4]> = LazyLock::new(|| {
        [
            ("WAV", tone(Container::Wav, 1)),
            ("FLAC", tone(Container::Flac, 1)),
            ("stereo WAV", tone(Container::Wav, 2)),
            ("stereo FLAC", tone(Container::Flac, 2)),
        ]
    });
    let built = [("short WAV", CD.bytes()), ("AIFF", aiff(CD, b"sowt\0\0"))];
    compressed::SWEEPS
        .map(|(name, ..)| (name, sample(name)))
        .into_iter()
        .chain(OURS.clone())
        .chain(built)
        .collect()
}

pub fn kind(name: &str) -> Vec<u8> {
    every_kind().into_iter().find(|(kind, _)| *kind == name).unwrap().1
}

#[test]
fn a_file_cut_off_anywhere_is_refused_or_read_with_a_warning() {
    for (name, bytes) in every_kind() {
        let whole = decode(&bytes).unwrap().1;
        for eighths in 1..8 {
            let cut = &bytes[..bytes.len() * eighths / 8];
            if let Err(error) = decode(cut) {
                assert!(eighths < 6 || error.contains("cut off"), "{eighths} eighths of {name}: {error}");
            } else {
                let (samples, warning) = salvage(cut);
                assert!(whole.starts_with(&samples), "{} bytes of {name}", cut.len());
                assert!(warning.contains("cut off"), "{} bytes of {name}: {warning}", cut.len());
            }
        }
    }
}

#[test]
fn a_nearly_whole_file_is_read_and_one_that_is_mostly_missing_is_refused() {
    let with_length = ["WAV", "FLAC", "sweep.mp3", "sweep.mov", "sweep.webm", "sweep-ms.wav"];
    for name in with_length.into_iter().chain(["sweep.opus", "sweep.oga", "sweep.aac", "sweep-fragments.mp4"])
    {
        let bytes = kind(name);
        let (samples, warning) = salvage(&bytes[..bytes.len() * 9 / 10]);
        assert!(samples.len() > decode(&bytes).unwrap().1.len() * 2 / 3, "{name}");
        assert!(warning.contains("is missing") || warning.contains("is lost"), "{name}: {warning}");
        if with_length.contains(&name) {
            assert_refused(&bytes[..bytes.len() * 2 / 5], "cut off");
        }
    }
    // All of its audio is in one page.
    let ogg = kind("sweep.ogg");
    assert!(salvage(&ogg[..ogg.len() - 20]).0.len() > 2 * 8000);
    let wav = kind("WAV");
    assert!(salvage(&wav[..wav.len() - 4000]).1.contains("0.25 s of its 2.25 s is missing"));
}

/// The other formats meet this in the test above. This file's headers take 78 % of its bytes, so the cut takes nearly
/// half of its audio's.
#[test]
fn known_fault_nine_tenths_of_a_short_vorbis_file_hold_less_than_two_thirds_of_its_sound() {
    let bytes = kind("sweep.ogg");
    let (samples, warning) = salvage(&bytes[..bytes.len() * 9 / 10]);
    assert!(warning.contains("is missing") || warning.contains("is lost"), "{warning}");
    let more_than_two_thirds = decode(&bytes).unwrap().1.len() / 2 * 2 / 3 + 1;
    let wanted = Wanted::AtLeast(more_than_two_thirds as f64);
    KnownFault { what: "frames read, of 8820", wanted, today: 3968.0, tolerance: 0.0 }
        .check((samples.len() / 2) as f64);
}

#[test]
fn joined_files_are_read_whole_with_a_warning() {
    // Nothing shows where raw AAC was joined.
    for (name, bytes) in every_kind().into_iter().filter(|(name, _)| *name != "sweep.aac") {
        let (samples, warning) = salvage(&bytes.repeat(3));
        assert!(samples == decode(&bytes).unwrap().1.repeat(3), "{name}");
        assert!(warning.contains("3 files joined"), "{name}: {warning}");
    }
}

#[test]
fn a_joined_file_takes_the_first_ones_channels_and_is_left_out_at_another_rate() {
    let (samples, _) = salvage(&[tone(Container::Flac, 2), tone(Container::Flac, 1)].concat());
    assert_eq!(samples.len(), 4 * 18_000);
    let (samples, warning) = salvage(&[sample("sweep.ogg").repeat(2), sample("sweep.opus")].concat());
    assert_eq!(samples.len(), 4 * 8820);
    assert!(
        warning.contains("0.40 s at 48000 Hz in 2 channels, unlike the start, was left out"),
        "{warning}"
    );
    assert_refused(&[sample("sweep.ogg"), sample("sweep.opus").repeat(2)].concat(), "sample rate");
}

/// The file with 300 bytes of its audio overwritten.
pub fn damaged_within(name: &str) -> Vec<u8> {
    let mut bytes = kind(name);
    let offset = bytes.len() * if name == "FLAC" { 7 } else { 5 } / 10;
    bytes[offset..offset + 300].fill(0xFF);
    bytes
}

#[track_caller]
fn assert_silence_keeps_the_time(name: &str) {
    let whole = decode(&kind(name)).unwrap().1;
    let (samples, warning) = salvage(&damaged_within(name));
    assert_eq!(samples.len(), whole.len(), "{name}");
    assert!(warning.contains("silence stands for"), "{name}: {warning}");
    let last = samples.iter().zip(&whole).rev().take(200);
    assert!(last.into_iter().all(|(sample, right)| (sample - right).abs() < 0.05), "{name}");
}

#[test]
fn silence_keeps_the_time_of_what_is_damaged() {
    for name in ["FLAC", "sweep.opus", "sweep.m4a"] {
        assert_silence_keeps_the_time(name);
    }
}

/// The damage touches two of the file's four pages of audio. Both are dropped whole, so more is lost than is left.
#[test]
fn known_fault_a_short_ogg_flac_file_with_damage_across_two_pages_is_refused() {
    let frames = match decode(&damaged_within("sweep.oga")) {
        Ok((_, samples)) => {
            assert_silence_keeps_the_time("sweep.oga");
            samples.len() / 2
        }
        Err(error) => {
            assert!(error.contains("only 0.19 s of 0.40 s can be read"), "{error}");
            0
        }
    };
    let wanted = Wanted::AtLeast(8820.0);
    KnownFault { what: "frames read, of 8820", wanted, today: 0.0, tolerance: 0.0 }.check(frames as f64);
}

#[test]
fn bad_metadata_does_not_stop_good_audio() {
    for size in [0, 3, 9, 14, 40, 0x7000_0000_u32] {
        let list = [b"LIST", &size.to_le_bytes(), &b"INFOmetadata"[..]].concat();
        assert_eq!(
            decode(&CD.of(&[&list, &chunk(b"data", &CD.audio(), false)])).unwrap().1,
            SAMPLES,
            "{size}"
        );
    }
    let spoilt = |name: &'static str, near: &[u8], step: isize, new: &[u8]| {
        let mut bytes = kind(name);
        let at = position_of(&bytes, near).strict_add_signed(step);
        bytes[at..at + new.len()].copy_from_slice(new);
        (name, bytes)
    };
    let tagged =
        |name: &'static str, size: &[u8]| (name, [b"ID3\x03\0\0", size, &[b'x'; 90], &kind(name)].concat());
    for (name, bytes) in [
        // The block after the description becomes a cue sheet, and far too long.
        spoilt("FLAC", b"fLaC", 42, &[5, 0xFF, 0xFF, 0xFF]),
        spoilt("AIFF", b"NAME", 4, &[0, 0, 0, 30]),
        spoilt("sweep.mov", b"udta", -4, &[0xFF; 4]),
        spoilt("sweep.mov", b"udta", 4, &[0xFF; 8]),
        spoilt("sweep.mov", b"mp4v", -4, &[0xFF; 40]),
        spoilt("sweep.ogg", b"\x03vorbis", 7, &[0xFF; 4]),
        spoilt("sweep.opus", b"OpusTags", 8, &[0xFF; 4]),
        spoilt("sweep.caf", b"chan", 4, &[0x7F; 8]),
        spoilt("sweep.webm", b"Riff", 0, &[0xFF; 4]),
        spoilt("sweep.webm", b"DURATION", -8, &[0; 16]),
        tagged("FLAC", &[0, 0, 0, 9]),
        tagged("sweep.mp3", &[0x7F; 4]),
        tagged("sweep.aac", &[0, 0, 9, 0]),
    ] {
        assert!(decode(&bytes).expect(name).1 == decode(&kind(name)).unwrap().1, "{name}");
    }
}

/// `FRETSHIFT_FUZZ_ROUNDS` makes it longer.
#[test]
fn a_mangled_file_is_read_or_refused_in_one_line_and_our_own_parser_never_panics() {
    let mut random = fastrand::Rng::with_seed(1);
    let panics = fretshift_testkit::fuzz::Panics::in_files("crates/files/src");
    let late = ["late.mp4", "late-fragments.mp4", "late.mkv"].map(|name| (name, sample(name)));
    for (_, bytes) in every_kind().into_iter().chain(late) {
        for _ in 0..fretshift_testkit::fuzz::rounds(200) {
            match from_pipe(&fretshift_testkit::fuzz::mangle(&bytes, &mut random)) {
                Ok((format, samples)) => assert!(!samples.is_empty() && samples.len() % format.channels == 0),
                Err(error) => assert_eq!(format!("{error:#}").lines().count(), 1),
            }
        }
    }
    panics.assert_none();
}
