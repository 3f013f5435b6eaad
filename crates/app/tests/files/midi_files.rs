//! What a MIDI file's own settings do to `render`.

use fretshift_riff::hertz;

use crate::*;

/// These events, and then A3 for a second.
fn folder_with(events: &[u8]) -> Folder {
    let (folder, track) = (Folder::new(), [events, b"\0\x90\x39\x7F\x81\x40\x39\0\0\xFF\x2F\0"].concat());
    let header = b"MThd\0\0\0\x06\0\0\0\x01\0\x60MTrk\0\0\0";
    fs::write(folder.path("a.mid"), [&header[..], &[track.len() as u8], &track].concat()).unwrap();
    folder
}

/// Renders, with this warning or none, and listens for the note.
#[track_caller]
fn assert_plays(folder: &Folder, flags: &str, warning: Option<&str>, note: f64) {
    let words = format!("render a.wav out.wav -f --midi a.mid {flags}");
    match warning {
        Some(warning) => assert_says(&mut folder.command(&words), true, warning),
        None => drop(folder.run(&words)),
    }
    assert_pitch(&folder.read("out.wav")[0][12_000..46_000], RATE, hertz(note));
}

#[test]
fn a_files_bend_range_holds_over_a_presets_but_not_over_the_flag() {
    let folder = folder_with(&[0, 0xB0, 101, 0, 0, 100, 0, 0, 6, 12, 0, 0xE0, 0, 80]);
    fs::write(folder.path("wide.preset"), "mode = MIDI\nbend_range = 24").unwrap();
    for flags in
        ["--mode midi", "--mode tune --tune-speed 0", "--preset wide.preset", "--mode midi --bend-range 12"]
    {
        assert_plays(&folder, flags, None, 60.0);
    }
    assert_plays(&folder, "--mode midi --bend-range 4", Some("a.mid: --bend-range overrides"), 58.0);
    assert_plays(&folder_with(&[0, 0xE0, 0, 80]), "--mode midi --bend-range 8", None, 59.0);
}

#[test]
fn cc_11_is_told_of_when_it_changes_the_shift_and_can_be_left_out() {
    let folder = folder_with(&[0, 0xB0, 11, 100]);
    let notice = "a.mid: its CC 11 moves Pedal, so from 0.0 s the shift is -9.45 st, not -12 st";
    assert_plays(&folder, "--mode midi --semitones -12", Some(notice), 57.0 - 9.45);
    assert_plays(&folder, "--semitones -12", Some(notice), 57.0 - 9.45);
    assert_plays(&folder, "--mode midi --semitones -12 --no-midi-pedal", None, 45.0);
    assert_plays(&folder, "--mode midi", None, 57.0);
    assert_plays(&folder, "--fine 50", Some("--midi does nothing"), 57.5);
    assert_plays(&folder_with(&[0, 0xB0, 11, 127]), "--mode midi --semitones -12", None, 45.0);
    let swell = folder_with(&[0, 0xB0, 11, 0, 1, 11, 127]);
    assert_plays(&swell, "--mode midi --semitones 5", Some("between 0 st and +5 st"), 62.0);
}

#[test]
fn a_damaged_file_that_plays_is_named_in_its_warning() {
    assert_plays(&folder_with(&[0, 0xB0, 7, 200]), "--mode midi", Some("a.mid: track 1 has values"), 57.0);
}
