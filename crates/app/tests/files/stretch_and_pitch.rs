//! `fretshift stretch`, `fretshift pitch`, help and completions.

use fretshift_testkit::known_fault::{KnownFault, Wanted};

use crate::*;

#[test]
fn stretch_changes_length_and_pitch_independently() {
    let folder = Folder::new();
    for (flags, frames, hertz) in [
        ("--factor 1.5", 72_000, 220.0),
        ("--semitones -12", 48_000, 110.0),
        ("--factor 0.3333 --semitones 12 --method overlap-add", 15_998, 440.0),
    ] {
        folder.run(&format!("stretch a.wav out.wav -f {flags}"));
        let output = folder.read("out.wav").remove(0);
        assert_eq!(output.len(), frames);
        assert_pitch(&output, RATE, hertz);
    }
}

#[test]
fn each_option_of_stretch_has_its_effect() {
    let (folder, riff) = (Folder::new(), fretshift_riff::riff(RATE));
    folder.write("in.wav", &[&riff[20_000..30_000], &riff[120_000..130_000]]);
    let mut results = std::collections::HashSet::new();
    for flags in [
        "--method vocoder",
        "--method overlap-add",
        "--window 1024",
        "--window 1024 --overlap 768",
        "--window-shape sine",
        "--no-phase-lock",
        "--no-sharp-attacks",
        "--unlinked",
        "--formants",
        "--formants --cepstral-order 30",
        "--output -3",
    ] {
        assert!(
            results.insert(folder.run(&format!("stretch in.wav - --factor 1.2 --semitones 3 {flags}"))),
            "{flags}"
        );
    }
}

#[test]
fn pitch_gives_a_row_every_10_ms_and_no_note_in_silence() {
    let folder = Folder::new();
    for rate in [4000, 44_100] {
        let tone = [sine(138.59, 0.5, rate.into()), vec![0.0; rate as usize / 2]].concat();
        folder.write_as(
            "in.wav",
            spec(rate, 2, 16),
            tone.iter().flat_map(|sample| [0, (sample * 3e4) as i16]),
        );
        let csv = String::from_utf8(folder.run("pitch in.wav")).unwrap();
        let rows: Vec<Vec<&str>> = csv.lines().map(|row| row.split(',').collect()).collect();
        assert!(rows[0] == ["time", "hertz", "note", "confidence"] && (100..=101).contains(&rows.len()));
        assert_eq!([rows[30][0], rows[30][2], rows[30][3]], ["0.30", "C#3", "1.00"]);
        assert!(cents(rows[30][1].parse().unwrap(), 138.59).abs() < 1.0);
        assert_eq!(rows[90], ["0.90", "", "", "0.00"]);
    }
}

/// The notes that `pitch --chords` names while a strum rings, and after it has ended.
fn notes_named(strings: &[u8]) -> [Vec<String>; 2] {
    let folder = Folder::new();
    folder.write("in.wav", &[&fretshift_riff::play(&fretshift_riff::strum(strings, 0.0, 0.5), 1.0, RATE, 1)]);
    let csv = String::from_utf8(folder.run("pitch in.wav --chords")).unwrap();
    assert!(csv.starts_with("time,hertz,note,confidence\n"));
    ["0.30,", "0.90,"].map(|time| {
        let rows = csv.lines().filter(|row| row.starts_with(time));
        rows.map(|row| row.split(',').nth(2).unwrap().to_owned()).collect()
    })
}

const CLOSE_C: [u8; 3] = [48, 52, 55];

#[test]
fn pitch_gives_a_row_for_each_note_of_a_chord() {
    let [ringing, ended] = notes_named(&[50, 57, 62, 66]);
    assert_eq!(ringing, ["D3", "A3", "D4", "F#4"]);
    assert_eq!(ended, [""]);

    // The known fault below counts the rows above the triad's own.
    let [ringing, ended] = notes_named(&CLOSE_C);
    assert_eq!(ringing[..3], ["C3", "E3", "G3"]);
    assert_eq!(ended, [""]);
}

/// A close triad is read as six notes, since the octave above each string is taken for another string.
#[test]
fn known_fault_pitch_names_octaves_above_a_close_triad() {
    let [ringing, _] = notes_named(&CLOSE_C);
    let phantoms = ringing.iter().filter(|note| !["C3", "E3", "G3"].contains(&note.as_str())).count();
    KnownFault {
        what: "notes that were not played",
        wanted: Wanted::AtMost(0.0),
        today: 3.0,
        tolerance: 0.0,
    }
    .check(phantoms as f64);
}

#[test]
fn help_has_examples_and_completions_know_flags_and_choices() {
    let folder = Folder::new();
    let printed = |words: &str| String::from_utf8(folder.run(words)).unwrap();
    for command in ["", "render ", "stretch ", "pitch ", "completions "] {
        assert!(printed(&format!("{command}--help")).contains("Examples:\n  fretshift "), "{command}");
    }
    for shell in ["bash", "zsh", "fish"] {
        let script = printed(&format!("completions {shell}"));
        assert!(
            ["arp-rate", "harmonic-minor", "overlap-add"].iter().all(|word| script.contains(word)),
            "{shell}"
        );
    }
}
