//! What the program says when it cannot play.

use crate::*;

/// Runs the program, which must fail with one line.
fn complaint(mut command: Command) -> String {
    let output = command.output().unwrap();
    let text = String::from_utf8(output.stderr).unwrap();
    assert!(!output.status.success() && text.lines().count() == 1, "{text}");
    text
}

#[test]
fn with_no_display_it_says_so_and_exits() {
    let home = Home::new();
    assert!(complaint(home.command(&[])).contains("no display"));
    let mut command = home.command(&[]);
    command.env("DISPLAY", "not a display");
    assert!(complaint(command).contains("--headless"));
}

#[test]
fn a_bad_preset_or_audio_file_is_named_with_its_fault() {
    let home = Home::new();
    home.write("presets/mine.preset", "name = Mine\nsemitones = loud");
    home.write("empty.wav", "");
    home.write("words.flac", "not audio");
    home.write("cut.wav", "RIFF\0\0\0\0WAVEfmt ");
    for (flag, value, words) in [
        ("--preset", "Polka", "no preset called \"Polka\""),
        ("--preset", "Mine", "mine.preset: line 2: Semitones takes"),
        ("--loop", "empty.wav", "empty.wav: the file is empty"),
        ("--loop", "words.flac", "words.flac: this is not a WAV"),
        ("--loop", "cut.wav", "cut.wav: the file is cut off"),
        ("--loop", "gone.wav", "gone.wav: No such file"),
    ] {
        let complaint = complaint(home.command(&["--headless", flag, value]));
        assert!(complaint.contains(words), "{complaint}");
    }
}

#[test]
fn with_no_devices_it_lists_none_and_the_check_fails() {
    let home = Home::new();
    assert!(
        String::from_utf8(home.command(&["devices"]).output().unwrap().stdout)
            .unwrap()
            .contains("Outputs:\n  none")
    );
    assert!(complaint(home.command(&["devices", "--check"])).contains("no device to play through"));
}

#[test]
fn headless_it_tells_a_presets_warnings_and_the_flags_that_jack_overrules() {
    let home = Home::new();
    home.write("mine.preset", "key = F # minor");
    let _app = home.start(home.command(&[
        "--headless",
        "--preset",
        "mine.preset",
        "--driver",
        "jack",
        "--buffer",
        "64",
    ]));
    home.hear("mine.preset: line 1: ", 1);
    home.hear("--buffer does nothing: the JACK server", 1);
}
