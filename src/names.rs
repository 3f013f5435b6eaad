//! What a musician calls a note, and a shift.

use fretshift_dsp::{Choice, Key};

/// The MIDI note of a frequency, with A at `reference_hz`.
pub fn note_of(hertz: f32, reference_hz: f32) -> f32 {
    69.0 + 12.0 * (hertz / reference_hz).log2()
}

pub fn letter(note: i32) -> &'static str {
    Key::NAMES[note.rem_euclid(12) as usize]
}

pub fn note_name(note: i32) -> String {
    format!("{}{}", letter(note), note.div_euclid(12) - 1)
}

pub fn is_black(note: i32) -> bool {
    letter(note).len() > 1
}

/// The tuning or the capo that a shift stands in for, and otherwise its interval.
pub fn shift_name(semitones: i32) -> String {
    const TUNINGS: [&str; 8] = ["E", "Eb", "D", "C#", "C", "B", "Bb", "A"];
    const INTERVALS: [&str; 12] = [
        "",
        "minor 2nd",
        "major 2nd",
        "minor 3rd",
        "major 3rd",
        "4th",
        "tritone",
        "5th",
        "minor 6th",
        "major 6th",
        "minor 7th",
        "major 7th",
    ];
    let (size, direction) = (semitones.unsigned_abs() as usize, if semitones < 0 { "down" } else { "up" });
    match (semitones, size) {
        (-7..=0, _) => format!("{} standard", TUNINGS[size]),
        (1..=7, _) => format!("capo {size}, {} up", INTERVALS[size]),
        (_, ..12) => format!("{} {direction}", INTERVALS[size]),
        (_, 12) => format!("octave {direction}"),
        (_, 24) => format!("two octaves {direction}"),
        _ => format!("oct + {} {direction}", INTERVALS[size % 12].replace("or ", " ")),
    }
}
