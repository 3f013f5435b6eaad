//! Cut-off and mangled files.

use fretshift_files::Container;

use crate::*;

fn every_kind() -> Vec<Vec<u8>> {
    let tone: Vec<f64> = (0..9000).map(|n| (f64::from(n) / 9.0).sin() / 2.0).collect();
    let ours =
        [Container::Wav, Container::Flac].map(|container| writing::encode(container, Depth::Int16, 2, &tone));
    let built = [uncompressed::CD.bytes(), uncompressed::aiff(uncompressed::CD, b"sowt\0\0")];
    compressed::SWEEPS.map(sample).into_iter().chain(ours).chain(built).collect()
}

#[test]
fn a_file_cut_off_anywhere_is_refused() {
    for (kind, bytes) in every_kind().iter().enumerate() {
        for eighths in 1..8 {
            let result = decode(&bytes[..bytes.len() * eighths / 8]).map(|(format, _)| format);
            let error = result.expect_err(&format!("{eighths} eighths of kind {kind} were taken for whole"));
            assert!(eighths < 6 || error.contains("cut off"), "{eighths} eighths of kind {kind}: {error}");
        }
    }
}

/// `FRETSHIFT_FUZZ_ROUNDS` makes it longer.
#[test]
fn a_mangled_file_is_read_or_refused_in_one_line_and_our_own_parser_never_panics() {
    let mut random = fastrand::Rng::with_seed(1);
    let panics = fretshift_rig::fuzz::Panics::in_files("crates/files/src");
    for bytes in every_kind() {
        for _ in 0..fretshift_rig::fuzz::rounds(200) {
            match from_pipe(&fretshift_rig::fuzz::mangle(&bytes, &mut random)) {
                Ok((format, samples)) => assert!(!samples.is_empty() && samples.len() % format.channels == 0),
                Err(error) => assert_eq!(format!("{error:#}").lines().count(), 1),
            }
        }
    }
    panics.assert_none();
}
