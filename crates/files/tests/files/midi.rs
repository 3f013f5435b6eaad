//! MIDI files.

use crate::*;

fn file(format: u64, division: u64, tracks: &[&[u8]]) -> Vec<u8> {
    let header =
        chunk(b"MThd", &numbers(&[(format, 2), (tracks.len() as u64, 2), (division, 2)], true), true);
    let track = |events: &&[u8]| {
        [b"MTrk", &(events.len() as u32 + 4).to_be_bytes(), *events, b"\0\xFF\x2F\0"].concat()
    };
    [header, tracks.iter().flat_map(track).collect()].concat()
}

fn read(bytes: &[u8]) -> Result<Vec<(f64, [u8; 3])>, String> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(file.path(), bytes).unwrap();
    let events = fretshift_files::midi::read(file.path()).map_err(|error| format!("{error:#}"))?;
    Ok(events.iter().map(|event| ((event.seconds * 1e6).round() / 1e6, event.message)).collect())
}

/// One beat at 120 a minute and then 60, with a melody in running status, and a drum.
fn song() -> Vec<u8> {
    file(
        1,
        96,
        &[&[96, 0xFF, 0x51, 3, 0x0F, 0x42, 0x40], &[48, 0x90, 60, 100, 96, 60, 0], &[0, 0x99, 36, 100]],
    )
}

#[test]
fn notes_are_timed_by_the_tempo_map_and_drums_left_out() {
    assert_eq!(read(&song()).unwrap(), [(0.25, [0x90, 60, 100]), (1.0, [0x90, 60, 0])]);
    assert_eq!(read(&file(0, 0xE728, &[&[100, 0x99, 60, 1]])).unwrap(), [(0.1, [0x99, 60, 1])]);
    assert_eq!(read(&file(2, 96, &[&[96, 0x90, 60, 1], &[96, 0x90, 62, 1]])).unwrap()[1].0, 1.0);
}

#[test]
fn a_note_repeated_with_no_gap_is_not_cut_short() {
    let events = read(&file(
        0,
        96,
        &[&[0, 0x90, 60, 9, 96, 0x90, 60, 9, 0, 0x80, 60, 0, 0, 0x90, 62, 9, 0, 0x80, 62, 0]],
    ));
    let kinds: Vec<_> = events.unwrap().iter().map(|(_, message)| (message[0], message[1])).collect();
    assert_eq!(kinds, [(0x90, 60), (0x80, 60), (0x90, 60), (0x90, 62), (0x80, 62)]);
}

#[test]
fn a_bad_file_is_refused_with_its_cause() {
    for (bytes, words) in [
        (&b""[..], "empty"),
        (b"C D E", "not a MIDI file"),
        (&song()[..40], "cut off"),
        (&file(0, 0, &[&[]]), "damaged"),
    ] {
        assert!(read(bytes).unwrap_err().contains(words), "{words}");
    }
}

#[test]
fn a_mangled_file_is_refused_or_in_order() {
    let mut random = fastrand::Rng::with_seed(3);
    for _ in 0..fretshift_rig::fuzz::rounds(1000) {
        let events = read(&fretshift_rig::fuzz::mangle(&song(), &mut random)).unwrap_or_default();
        assert!(events.is_sorted_by(|a, b| a.0 <= b.0));
    }
}
