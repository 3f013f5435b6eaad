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
    let events = fretshift_files::midi::read(file.path()).map_err(|error| format!("{error:#}"))?.events;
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
    for _ in 0..fretshift_testkit::fuzz::rounds(1000) {
        let events = read(&fretshift_testkit::fuzz::mangle(&song(), &mut random)).unwrap_or_default();
        assert!(events.is_sorted_by(|a, b| a.0 <= b.0));
    }
}

fn song_of(bytes: &[u8]) -> fretshift_files::midi::Song {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(file.path(), bytes).unwrap();
    fretshift_files::midi::read(file.path()).unwrap()
}

const NOTE: &[u8] = &[0, 0x90, 57, 100, 96, 57, 0];

#[test]
fn the_small_faults_of_sequencers_lose_no_note_and_get_no_warning() {
    let whole = file(1, 96, &[&[], NOTE]);
    let with = |offset: usize, byte: u8| [&whole[..offset], &[byte], &whole[offset + 1..]].concat();
    let between = |event: &[u8]| file(0, 96, &[&[&NOTE[..4], event, &NOTE[4..]].concat()]);
    for (fault, bytes) in [
        ("too few tracks named", with(11, 1)),
        ("no tracks named", with(11, 0)),
        ("two tracks in format 0", with(9, 0)),
        ("a track's length too short", with(33, 5)),
        ("a track's length too long", with(33, 99)),
        ("the first track's length too long", with(21, 7)),
        ("a line end after it", [&whole, &b"\r\n"[..]].concat()),
        ("zeros after it", [&whole[..], &[0; 100]].concat()),
        ("a modem's padding", [&whole[..], &[0x1A; 100]].concat()),
        ("a byte between tracks", [&whole[..26], &[0], &whole[26..]].concat()),
        ("a maker's own chunk", [&whole[..26], b"XFIH\0\0\0\x02ab", &whole[26..]].concat()),
        ("no End of Track", with(33, 7)[..41].to_vec()),
        ("a RIFF wrapper", [&b"RIFF\0\0\0\0RMIDdata\0\0\0\0"[..], &whole].concat()),
        ("running status after a lyric", between(b"\0\xFF\x05\x02la")),
        ("running status after system exclusive", between(b"\0\xF0\x02\x7E\xF7")),
        ("a recorded clock", between(b"\0\xF8")),
        ("an impossible key signature", between(b"\0\xFF\x59\x02\x20\xFF")),
    ] {
        assert_eq!(read(&bytes), Ok(vec![(0.0, [0x90, 57, 100]), (0.5, [0x90, 57, 0])]), "{fault}");
        assert_eq!(song_of(&bytes).warnings, [""; 0], "{fault}");
    }
}

#[test]
fn what_may_have_lost_notes_is_told_and_a_file_that_is_mostly_gone_is_refused() {
    let long = file(0, 96, &[&NOTE.repeat(20)]);
    for (bytes, words) in [
        (long[..long.len() - 13].to_vec(), "track 1 is damaged or cut off"),
        (file(1, 96, &[NOTE, NOTE])[..33].to_vec(), "names 2 tracks, and it holds 1"),
        (long.repeat(2), "a second MIDI file"),
        (file(0, 96, &[&[0, 0x90, 57, 200]]), "above 127"),
    ] {
        let song = song_of(&bytes);
        assert!(song.events[0].starts_note() && song.warnings.concat().contains(words), "{song:?}");
    }
    assert!(read(&long[..50]).unwrap_err().contains("cut off"));
}

#[test]
fn each_channels_bends_keep_the_range_that_the_file_gives_it() {
    let set = |channel: u8, parameter: u8, value: u8| {
        vec![0, 0xB0 | channel, 101, 0, 0, 100, parameter, 0, 6, value]
    };
    let half_up = |channel: u8| vec![1, 0xE0 | channel, 0, 96];
    for (events, wanted) in [
        (vec![half_up(0)], vec![1.0]),
        (vec![set(0, 0, 12), half_up(0), half_up(1)], vec![6.0, 1.0]),
        (vec![set(0, 0, 1), vec![0, 38, 50], half_up(0)], vec![0.75]),
        (vec![half_up(0), set(0, 0, 12)], vec![1.0, 6.0]),
        (vec![set(0, 0, 0), half_up(0)], vec![0.0]),
        // Fine tuning, and a maker's own parameter, are no bend range.
        (vec![set(0, 1, 12), half_up(0)], vec![1.0]),
        (vec![set(0, 0, 4), vec![0, 99, 1, 0, 98, 8, 0, 6, 70], half_up(0)], vec![2.0]),
        // An MPE zone.
        (vec![set(0, 6, 15), half_up(3)], vec![24.0]),
    ] {
        let mut song = song_of(&file(0, 96, &[&events.concat()]));
        let range = song.unify_bend_ranges(2.0, 24.0);
        let semitones =
            |[_, low, high]: [u8; 3]| range * (f32::from(high) * 128.0 + f32::from(low) - 8192.0) / 8192.0;
        let bends = song.events.iter().filter(|event| event.is_bend());
        let bends: Vec<f32> = bends.map(|event| (semitones(event.message) * 100.0).round() / 100.0).collect();
        assert_eq!((bends, song.warnings), (wanted, vec![]), "{events:?}");
    }
    let mut song = song_of(&file(0, 96, &[&[set(0, 0, 60), half_up(0)].concat()]));
    song.unify_bend_ranges(2.0, 24.0);
    assert!(song.warnings[0].contains("further than 24 semitones"));
}
