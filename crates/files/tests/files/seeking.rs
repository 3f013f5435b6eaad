//! Seeking, which must agree with reading straight through.

use fretshift_files::Container;

use crate::damage::{damaged_within, every_kind, kind, tone};
use crate::edits::{PAUSE, with_edits};
use crate::uncompressed::CD;
use crate::*;

/// Reads at least this many samples, or all that are left.
fn read_some(reader: &mut Reader, count: usize) -> Vec<f64> {
    let (mut samples, mut block) = (Vec::new(), vec![0.0]);
    while samples.len() < count && !block.is_empty() {
        reader.read(&mut block).unwrap();
        samples.extend(&block);
    }
    samples
}

#[track_caller]
fn assert_seeks_exactly(name: &str, bytes: &[u8]) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("song");
    std::fs::write(&path, bytes).unwrap();
    let mut straight = Reader::open(&path).unwrap();
    let (whole, channels) = (read_some(&mut straight, usize::MAX), straight.format().channels);
    let frames = (whole.len() / channels) as u64;

    let (mut reader, mut random) = (Reader::open(&path).unwrap(), fastrand::Rng::with_seed(3));
    let anywhere = std::iter::repeat_with(|| random.u64(..frames)).take(8);
    for frame in [frames * 2 / 3, frames - 1, frames, 0].into_iter().chain(anywhere) {
        assert_eq!(reader.seek(frame).unwrap(), frame, "{name}");
        let (samples, rest) = (read_some(&mut reader, 1000), &whole[frame as usize * channels..]);
        assert!(rest.starts_with(&samples) && samples.len() >= rest.len().min(1000), "{name} at {frame}");
    }
    assert_eq!(reader.seek(u64::MAX).unwrap(), frames, "{name}");
    assert!(read_some(&mut reader, 1).is_empty(), "{name}");
    assert_eq!(reader.warnings(), straight.warnings(), "{name}");
}

#[test]
fn every_format_plays_on_exactly_from_any_frame() {
    for (name, bytes) in every_kind() {
        assert_seeks_exactly(name, &bytes);
    }
}

#[test]
fn a_seek_follows_late_starts_and_edits() {
    for name in ["late.mp4", "late-fragments.mp4", "late.mkv"] {
        assert_seeks_exactly(name, &sample(name));
    }
    assert_seeks_exactly("edits", &with_edits(&[(100, 5000), (200, PAUSE), (300, 0), (100, 4500)]));
}

#[test]
fn a_seek_keeps_time_in_joined_cut_off_and_damaged_files() {
    let wav = kind("WAV");
    let other_rate = CD.of(&[&chunk(b"data", &CD.audio().repeat(3000), false)]);
    let joined = [&wav[..], &other_rate, &tone(Container::Wav, 2), &kind("FLAC"), &wav].concat();
    assert_seeks_exactly("joined", &joined);
    assert_seeks_exactly("cut off within a sample", &wav[..wav.len() - 4001]);
    for name in ["FLAC", "sweep.opus", "sweep.m4a"] {
        assert_seeks_exactly(name, &damaged_within(name));
    }
}

#[test]
fn a_pipe_goes_ahead_and_refuses_to_go_back() {
    for (name, bytes) in every_kind() {
        let (format, whole) = from_pipe(&bytes).unwrap();
        let mut reader = Reader::of_stream("the pipe", Cursor::new(bytes)).unwrap();
        let frame = whole.len() / format.channels * 2 / 3;
        assert_eq!(reader.seek(frame as u64).unwrap(), frame as u64, "{name}");
        let error = reader.seek(0).unwrap_err();
        assert_eq!(format!("{error:#}"), "cannot read the pipe: a pipe cannot go back");
        assert!(read_some(&mut reader, usize::MAX) == whole[frame * format.channels..], "{name}");
    }
}
