//! A WAV file's time stamp, cues, loops and tags.

use std::cell::RefCell;

use fretshift_files::{Container, Existing, Target};

use crate::uncompressed::{CD, SAMPLES};
use crate::*;

/// Chunks whose times are all multiplied by `scale`.
fn chunks(scale: u64) -> Vec<Vec<u8>> {
    let words = |words: &[u64]| numbers(&words.iter().map(|&word| (word, 4)).collect::<Vec<_>>(), false);
    let stamp = 3_000_000_000 * scale;
    let (low, high) = (stamp & 0xFFFF_FFFF, stamp >> 32);
    let xml = format!(
        "<BWF_TIME_REFERENCE_HIGH>{high}</BWF_TIME_REFERENCE_HIGH><TAKE>7</TAKE><BWF_TIME_REFERENCE_LOW>{low}</BWF_TIME_REFERENCE_LOW>"
    );
    let region = chunk(b"ltxt", &words(&[1, 50 * scale, 0, 0, 0]), false);
    let chunks: [(&[u8], Vec<u8>); 7] = [
        (b"bext", [&b"Take3"[..], &[0; 333], &stamp.to_le_bytes(), &[0; 257]].concat()),
        (b"iXML", xml.into()),
        (b"cue ", [&words(&[1, 1, 100 * scale])[..], b"data", &words(&[0, 0, 100 * scale])].concat()),
        (b"smpl", words(&[0, 0, 22_675, 60, 0, 0, 0, 1, 0, 1, 0, 200 * scale, 300 * scale - 1, 0, 0])),
        (b"acid", words(&[0, 60, 0, 8, 0, (120.0 / scale as f32).to_bits().into()])),
        (b"LIST", [&b"adtl"[..], &chunk(b"labl", b"\x01\0\0\0Solo\0", false), &region].concat()),
        (b"LIST", [&b"INFO"[..], &chunk(b"INAM", b"\xC9tude\0", false)].concat()),
    ];
    chunks.map(|(id, body)| chunk(id, &body, false)).into()
}

fn take(scale: u64) -> Vec<u8> {
    let chunks = chunks(scale);
    CD.of(&[&chunks[..2].concat(), &chunk(b"data", &CD.audio(), false), &chunks[2..].concat()])
}

/// The bytes that are written, and the warnings.
fn copy(bytes: &[u8], is_piped: bool, container: Container, scale: u64) -> (Vec<u8>, Vec<String>) {
    let folder = tempfile::tempdir().unwrap();
    let target = Target { path: folder.path().join("take"), container, existing: Existing::Replace };
    let input = target.path.with_extension("in");
    std::fs::write(&input, bytes).unwrap();
    let reader = if is_piped {
        Reader::of_stream("the pipe", Cursor::new(bytes.to_vec()))
    } else {
        Reader::open(&input)
    };
    let mut reader = reader.unwrap();
    let metadata = RefCell::new(reader.metadata().moved(|frames| frames * scale));
    let written = target.write_with_metadata(reader.format(), Depth::Int16, &metadata, |block| {
        reader.read(block)?;
        metadata.replace(reader.metadata().moved(|frames| frames * scale));
        Ok(())
    });
    (std::fs::read(&target.path).unwrap(), written.unwrap().warnings)
}

#[test]
fn chunks_are_kept_byte_for_byte_but_for_the_times_that_move() {
    for (is_piped, scale) in [(false, 1), (true, 1), (false, 3), (true, 2)] {
        assert_eq!(copy(&take(1), is_piped, Container::Wav, scale), (take(scale), Vec::new()));
    }
}

#[test]
fn chunks_that_describe_the_old_samples_are_dropped() {
    let bytes = CD.of(&[&chunk(b"PEAK", &[1; 24], false), &chunk(b"data", &CD.audio(), false)]);
    assert_eq!(copy(&bytes, false, Container::Wav, 1).0, CD.bytes());
}

#[test]
fn flac_gets_the_time_stamp_and_tags_and_the_rest_is_named() {
    let (bytes, warnings) = copy(&take(1), false, Container::Flac, 1);
    for tag in ["TIME_REFERENCE=3000000000", "DESCRIPTION=Take3", "TITLE=Étude"] {
        assert!(String::from_utf8_lossy(&bytes).contains(tag), "{tag}");
    }
    assert_eq!(warnings, ["written without the input's cues, iXML, loops; write WAV to keep them"]);
    assert_eq!(decode(&bytes).unwrap().1, SAMPLES);
}

#[test]
fn mangled_chunks_can_be_moved() {
    let mut random = fastrand::Rng::with_seed(3);
    let chunks = chunks(1);
    for original in chunks.iter().cycle().take(fretshift_testkit::fuzz::rounds(700)) {
        let mangled =
            chunk(&original[..4], &fretshift_testkit::fuzz::mangle(&original[8..], &mut random), false);
        let bytes = CD.of(&[&mangled, &chunk(b"data", &CD.audio(), false)]);
        let reader = Reader::of_stream("the pipe", Cursor::new(bytes)).unwrap();
        assert_eq!(&reader.metadata().moved(|frames| frames), reader.metadata());
        let _ = reader.metadata().moved(|frames| frames.saturating_mul(4));
        assert_eq!(read_all(reader).unwrap().1, SAMPLES);
    }
}
