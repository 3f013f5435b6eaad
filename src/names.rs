//! What a musician calls a note and a shift, and which name a mistyped one stands for.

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

/// The end of a message that offers the name nearest to a mistyped one. It is empty if none is near.
pub(crate) fn suggestion<'a>(typed: &str, names: impl Iterator<Item = &'a str>) -> String {
    /// Half the letters are right.
    const LEAST_LIKENESS: f64 = 0.5;
    let words = |text: &str| -> Vec<String> {
        text.split(|c: char| !c.is_alphanumeric() && c != '#')
            .filter(|word| !word.is_empty())
            .map(str::to_lowercase)
            .collect()
    };
    let typed = words(typed);
    let likeness = |name: &str| {
        let name = words(name);
        let is_within = |part: &[String], whole: &[String]| {
            !part.is_empty()
                && part.iter().all(|word| whole.iter().any(|other| other.starts_with(word.as_str())))
        };
        let shares_a_word = typed.iter().any(|word| name.contains(word));
        let bonus = if shares_a_word || is_within(&typed, &name) { LEAST_LIKENESS } else { 0.0 };
        strsim::normalized_damerau_levenshtein(&typed.concat(), &name.concat()) + bonus
    };
    let nearest = names.map(|name| (likeness(name), name)).min_by(|a, b| b.0.total_cmp(&a.0));
    let nearest = nearest.filter(|(likeness, _)| *likeness >= LEAST_LIKENESS);
    nearest.map(|(_, name)| format!("; the nearest is {name:?}")).unwrap_or_default()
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
