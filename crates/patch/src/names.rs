//! What a musician calls a note, a chord and a shift, and which name a mistyped one stands for.

use fretshift_dsp::{Choice, Key, Scale};

/// The MIDI note of a frequency, with A at `reference_hz`.
pub fn note_of(hertz: f32, reference_hz: f32) -> f32 {
    69.0 + 12.0 * (hertz / reference_hz).log2()
}

/// How the black keys are named.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Spelling {
    Sharps,
    Flats,
}

impl Spelling {
    /// That of the key signature. C major has none, and borrows flats more often than sharps.
    #[must_use]
    pub fn of_key(key: i32, scale: Scale) -> Self {
        let above_major = match scale {
            Scale::Dorian => 2,
            Scale::Phrygian => 4,
            Scale::Lydian => 5,
            Scale::Mixolydian => 7,
            Scale::Minor | Scale::HarmonicMinor | Scale::MelodicMinor | Scale::MinorPentatonic => 9,
            Scale::Locrian => 11,
            _ => 0,
        };
        // Six sharps are as many as six flats: F# major, but Eb minor.
        match ((key - above_major).rem_euclid(12), key.rem_euclid(12)) {
            (0, 0) | (1 | 3 | 5 | 8 | 10, _) | (6, 3 | 8 | 10) => Self::Flats,
            _ => Self::Sharps,
        }
    }

    #[must_use]
    pub fn letter(self, note: i32) -> &'static str {
        const FLATS: [&str; 12] = ["C", "Db", "D", "Eb", "E", "F", "Gb", "G", "Ab", "A", "Bb", "B"];
        (if self == Self::Flats { &FLATS } else { Key::NAMES })[note.rem_euclid(12) as usize]
    }

    #[must_use]
    pub fn note_name(self, note: i32) -> String {
        format!("{}{}", self.letter(note), note.div_euclid(12) - 1)
    }
}

/// With sharps, as hosts and files have it.
pub fn note_name(note: i32) -> String {
    Spelling::Sharps.note_name(note)
}

/// The MIDI note of a name in lower case, such as "f#3" or "bb1".
pub(crate) fn parse_note(name: &str) -> Option<i16> {
    let mut rest = name.chars();
    let semitone = "c d ef g a b".find(rest.next().filter(char::is_ascii_alphabetic)?)? as i16;
    let (accidental, octave) = match rest.as_str() {
        sharp if sharp.starts_with('#') => (1, &sharp[1..]),
        flat if flat.starts_with('b') => (-1, &flat[1..]),
        natural => (0, natural),
    };
    Some(12 * (i16::from(octave.parse::<i8>().ok()?) + 1) + semitone + accidental)
}

/// The symbol and the spelling of these notes, which come from the lowest up. None if they make no usual chord.
pub fn chord_name(notes: &[i32]) -> Option<(String, Spelling)> {
    /// Semitones above the root, the commonest first. One with four notes or more may lack its fifth.
    const CHORDS: [(&str, &[i32]); 22] = [
        ("", &[0, 4, 7]),
        ("m", &[0, 3, 7]),
        ("5", &[0, 7]),
        ("7", &[0, 4, 7, 10]),
        ("m7", &[0, 3, 7, 10]),
        ("maj7", &[0, 4, 7, 11]),
        ("sus4", &[0, 5, 7]),
        ("sus2", &[0, 2, 7]),
        ("dim", &[0, 3, 6]),
        ("aug", &[0, 4, 8]),
        ("6", &[0, 4, 7, 9]),
        ("m6", &[0, 3, 7, 9]),
        ("m7b5", &[0, 3, 6, 10]),
        ("dim7", &[0, 3, 6, 9]),
        ("add9", &[0, 2, 4, 7]),
        ("m(add9)", &[0, 2, 3, 7]),
        ("7sus4", &[0, 5, 7, 10]),
        ("9", &[0, 2, 4, 7, 10]),
        ("m9", &[0, 2, 3, 7, 10]),
        ("maj9", &[0, 2, 4, 7, 11]),
        ("7#9", &[0, 3, 4, 7, 10]),
        ("13", &[0, 4, 7, 9, 10]),
    ];
    const FIFTH: u16 = 1 << 7;
    let set = |notes: &[i32], root: i32| {
        notes.iter().fold(0_u16, |set, note| set | 1 << (note - root).rem_euclid(12))
    };
    let bass = *notes.first()?;
    let readings =
        notes.iter().flat_map(|&root| (0..).zip(CHORDS).map(move |(rank, chord)| (root, rank, chord)));
    let fitting = readings.filter_map(|(root, rank, (symbol, steps))| {
        let (played, whole) = (set(notes, root), set(steps, 0));
        let is_inverted = (root - bass) % 12 != 0;
        let fits = played == whole || (steps.len() > 3 && whole & FIFTH != 0 && played == whole & !FIFTH);
        // A plain triad over another bass is likelier than a rare chord with a note missing.
        fits.then_some(((played != whole, is_inverted, rank), root, symbol))
    });
    let ((_, is_inverted, _), root, symbol) = fitting.min()?;
    let is_minor = set(notes, root) & 0b1_1000 == 0b1000;
    let spelling = Spelling::of_key(root, if is_minor { Scale::Minor } else { Scale::Major });
    let over = if is_inverted { format!("/{}", spelling.letter(bass)) } else { String::new() };
    Some((format!("{}{symbol}{over}", spelling.letter(root)), spelling))
}

/// The start of a user's text, on one line.
pub fn excerpt(text: &str, longest: usize) -> String {
    let shown = text.chars().take(longest).map(|c| if c.is_control() { ' ' } else { c });
    shown.chain(text.chars().nth(longest).map(|_| '…')).collect()
}

pub fn is_black(note: i32) -> bool {
    Spelling::Sharps.letter(note).len() > 1
}

/// The end of a message that offers the name nearest to a mistyped one. It is empty if none is near.
pub fn suggestion<'a>(typed: &str, names: impl Iterator<Item = &'a str>) -> String {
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn chords_have_the_names_of_a_songbook() {
        for (notes, name) in [
            (&[40, 47, 52, 56, 59, 64][..], Some("E")),
            (&[45, 52, 57, 60, 64], Some("Am")),
            (&[42, 50, 57, 62], Some("D/F#")),
            (&[40, 48, 55], Some("C/E")),
            (&[43, 50, 55], Some("G5")),
            (&[48, 52, 58], Some("C7")),
            (&[45, 55, 60, 64], Some("Am7")),
            (&[48, 57, 64, 67], Some("C6")),
            (&[52, 56, 62, 67], Some("E7#9")),
            (&[46, 53, 58, 62], Some("Bb")),
            (&[49, 56, 61, 64], Some("C#m")),
            (&[46, 51, 55], Some("Eb/Bb")),
            (&[48, 52], None),
            (&[48, 60], None),
            (&[], None),
        ] {
            assert_eq!(chord_name(notes).map(|(name, _)| name).as_deref(), name, "{notes:?}");
        }
    }

    #[test]
    fn keys_have_the_names_of_their_signatures() {
        let names =
            |scale| (0..12).map(|key| Spelling::of_key(key, scale).letter(key)).collect::<Vec<_>>().join(" ");
        assert_eq!(names(Scale::Major), "C Db D Eb E F F# G Ab A Bb B");
        assert_eq!(names(Scale::Minor), "C C# D Eb E F F# G G# A Bb B");
    }

    #[test]
    fn a_notes_name_is_read_with_a_sharp_or_a_flat() {
        (0..128).for_each(|note| assert_eq!(parse_note(&note_name(note).to_lowercase()), Some(note as i16)));
        assert_eq!(
            ["bb1", "b1", "cb4", "h3", "g", ""].map(parse_note),
            [Some(34), Some(35), Some(59), None, None, None]
        );
    }
}
