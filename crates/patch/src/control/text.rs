//! Values as text, both ways, as a musician writes them.

use fretshift_dsp::{FILTER_OFF_HZ, LEVEL_OFF_DB};

use super::{Control, Kind, Unit};
use crate::names::{note_name, parse_note};

const NO_LIMIT: &str = "No limit";

impl Control {
    #[must_use]
    pub fn text(&self, value: f32) -> String {
        let value = self.clamp(value);
        match self.kind {
            Kind::Choice(names) => names[value.round() as usize].to_owned(),
            Kind::Switch => if value >= 0.5 { "On" } else { "Off" }.to_owned(),
            Kind::Number { unit: Unit::Level, .. } if value <= LEVEL_OFF_DB => "Off".to_owned(),
            Kind::Number { unit: Unit::Cutoff, .. } if value >= FILTER_OFF_HZ => "Off".to_owned(),
            Kind::Number { unit: Unit::Note, .. } if value.round() == self.default() => NO_LIMIT.to_owned(),
            Kind::Number { unit: Unit::Note, .. } => note_name(value.round() as i32),
            Kind::Number { unit, .. } => {
                // Adding zero turns -0 into 0.
                let rounded = (value * 100.0).round() / 100.0 + 0.0;
                let sign = if rounded > 0.0 && self.limits().min < 0.0 { "+" } else { "" };
                format!("{sign}{rounded} {}", unit.spellings()[0].0).trim_end().to_owned()
            }
        }
    }

    /// The values that the control takes, for help and error messages.
    #[must_use]
    pub fn accepted(&self) -> String {
        match self.kind {
            Kind::Choice(names) => names.join(", "),
            Kind::Switch => "Off, On".to_owned(),
            Kind::Number { unit: Unit::Note, min, max, .. } => {
                format!("{} to {}, or {NO_LIMIT}", note_name(min as i32), note_name(max as i32))
            }
            Kind::Number { min, max, .. } => format!("{} to {}", self.text(min), self.text(max)),
        }
    }

    /// The value that the text names, if it is in range, and otherwise what the control takes.
    pub fn read(&self, text: &str) -> Result<f32, String> {
        let is_in_range = |&value: &f32| self.clamp(value) == value || self.text(value) == "Off";
        let value = self.parse(text).filter(is_in_range).map(|value| self.clamp(value));
        value.ok_or_else(|| format!("{} takes {}, not {text:?}", self.name, self.accepted()))
    }

    /// A warning for text that [`Self::read`] takes, but perhaps not as it was meant.
    #[must_use]
    pub fn caution(&self, text: &str) -> Option<String> {
        let value = self.read(text).ok()?;
        if self.is_whole() && value.fract() != 0.0 {
            let whole = self.text(self.snap(value));
            return Some(format!("{} takes whole numbers, so {text} is taken as {whole}", self.name));
        }
        let words: Vec<&str> = text.split_whitespace().collect();
        if words
            .windows(2)
            .any(|pair| pair[0].ends_with(char::is_numeric) && pair[1].starts_with(char::is_numeric))
        {
            return Some(format!(
                "{} takes one value, so {text} is taken as {}",
                self.name,
                self.text(value)
            ));
        }
        let is_percent = matches!(self.kind, Kind::Number { unit: Unit::Percent, .. });
        (is_percent && value > 0.0 && value < 1.0 && text.trim_end().ends_with(char::is_numeric)).then(|| {
            let [taken, share] = [value, 100.0 * value].map(|value| self.text(value));
            format!("{} is in percent, so {text} is taken as {taken}, not {share}", self.name)
        })
    }

    /// The value that the text names. A number may be outside the control's range.
    #[must_use]
    pub fn parse(&self, text: &str) -> Option<f32> {
        let text = squeeze(text);
        match self.kind {
            Kind::Choice(names) => {
                let text = choice_key(&text);
                names
                    .iter()
                    .position(|name| choice_key(&squeeze(name)) == text)
                    .map(|position| position as f32)
            }
            Kind::Switch => match text.as_str() {
                "on" | "yes" | "true" | "1" => Some(1.0),
                "off" | "no" | "false" | "0" => Some(0.0),
                _ => None,
            },
            Kind::Number { unit: Unit::Note, .. } if matches!(text.as_str(), "nolimit" | "none" | "off") => {
                Some(self.default())
            }
            Kind::Number { unit, .. } => unit.parse_number(&text).or_else(|| unit.parse_word(&text)),
        }
    }
}

impl Unit {
    /// The unit's spellings with their sizes. The first is the one shown.
    fn spellings(self) -> &'static [(&'static str, f32)] {
        match self {
            Self::Semitones => &[
                ("st", 1.0),
                ("semi", 1.0),
                ("semitone", 1.0),
                ("halfstep", 1.0),
                ("fret", 1.0),
                ("step", 2.0),
                ("tone", 2.0),
                ("oct", 12.0),
                ("octave", 12.0),
            ],
            Self::Cents => &[("cents", 1.0), ("cent", 1.0), ("ct", 1.0), ("c", 1.0), ("¢", 1.0)],
            Self::Percent => &[("%", 1.0), ("percent", 1.0)],
            Self::Milliseconds => &[("ms", 1.0), ("s", 1000.0), ("sec", 1000.0), ("second", 1000.0)],
            Self::Decibels | Self::Level => &[("dB", 1.0)],
            Self::Bpm => &[("bpm", 1.0)],
            Self::Hertz => &[("Hz", 1.0)],
            Self::Cutoff => &[("Hz", 1.0), ("kHz", 1000.0), ("k", 1000.0)],
            Self::Count | Self::Note => &[("", 1.0)],
        }
    }

    fn parse_number(self, text: &str) -> Option<f32> {
        let (text, direction) = if self == Self::Semitones { direction(text) } else { (text, 1.0) };
        let (number, unit) = text
            .split_at(text.find(|c| !matches!(c, '0'..='9' | '.' | ',' | '+' | '-')).unwrap_or(text.len()));
        let is_spelt = |name: &str| unit.eq_ignore_ascii_case(name) || unit.strip_suffix('s') == Some(name);
        let size =
            if unit.is_empty() { 1.0 } else { self.spellings().iter().find(|(name, _)| is_spelt(name))?.1 };
        // A comma is a decimal point, except that "1,500" could as well be fifteen hundred.
        if number.split_once(',').is_some_and(|(_, decimals)| decimals.len() == 3) {
            return None;
        }
        let number: f32 = number.replace(',', ".").parse().ok()?;
        Some(direction * number * size).filter(|value| value.is_finite())
    }

    fn parse_word(self, text: &str) -> Option<f32> {
        match (self, text) {
            (Self::Level, "off" | "mute" | "-inf" | "-infdb" | "-∞" | "-∞db") => Some(LEVEL_OFF_DB),
            (Self::Milliseconds, "off") => Some(0.0),
            (Self::Cutoff, "off") => Some(FILTER_OFF_HZ),
            (Self::Note, _) => parse_note(text).map(f32::from),
            (Self::Semitones, _) => {
                let (name, direction) = direction(text);
                let (name, sign) =
                    name.strip_prefix('-').map_or((name.trim_start_matches('+'), 1.0), |name| (name, -1.0));
                let semitones = INTERVALS.iter().position(|names| names.contains(&name))?;
                Some(direction * sign * semitones as f32)
            }
            _ => None,
        }
    }
}

/// The names of the intervals up to an octave, squeezed.
const INTERVALS: [&[&str]; 13] = [
    &["unison", "standard"],
    &["minor2nd", "minorsecond", "b2", "halfstep", "semitone"],
    &["major2nd", "majorsecond", "wholestep", "wholetone"],
    &["minor3rd", "minorthird", "b3"],
    &["major3rd", "majorthird"],
    &["4th", "fourth", "perfect4th", "perfectfourth", "p4"],
    &["tritone", "b5"],
    &["5th", "fifth", "perfect5th", "perfectfifth", "p5"],
    &["minor6th", "minorsixth", "b6"],
    &["major6th", "majorsixth"],
    &["minor7th", "minorseventh", "b7"],
    &["major7th", "majorseventh"],
    &["oct", "octave"],
];

/// Takes "up" or "down" off either end, and returns 1 or -1 for it.
fn direction(text: &str) -> (&str, f32) {
    let without = |word: &str| text.strip_prefix(word).or_else(|| text.strip_suffix(word));
    without("down").map(|rest| (rest, -1.0)).unwrap_or((without("up").unwrap_or(text), 1.0))
}

/// Lower case, no spaces or quotes, and the keyboard's characters for typographic ones and for accidentals.
fn squeeze(text: &str) -> String {
    let plain = |c: char| match c {
        '−' | '‐'..='—' => '-',
        '♯' | '＃' => '#',
        '♭' => 'b',
        _ => c.to_ascii_lowercase(),
    };
    let is_kept = |c: &char| !c.is_whitespace() && !matches!(c, '"' | '\'' | '‘'..='‟' | '♮');
    let text: String = text.chars().filter(is_kept).map(plain).collect();
    text.replace("sharp", "#").replace("flat", "b")
}

/// Other names for entries of lists, squeezed.
const SYNONYMS: [(&str, &str); 14] = [
    ("cb", "b"),
    ("fb", "e"),
    ("e#", "f"),
    ("b#", "c"),
    ("db", "c#"),
    ("eb", "d#"),
    ("gb", "f#"),
    ("ab", "g#"),
    ("bb", "a#"),
    ("ionian", "major"),
    ("aeolian", "minor"),
    ("naturalminor", "minor"),
    ("octave", "oct"),
    ("seventh", "7th"),
];

/// One spelling for all the ways to write an entry of a list: "Up/Down", "1/8T", "dotted 1/8".
fn choice_key(squeezed: &str) -> String {
    let feel = |words: &[&str]| {
        words.iter().find_map(|word| squeezed.strip_suffix(word).or_else(|| squeezed.strip_prefix(word)))
    };
    if squeezed.contains("1/") {
        let (dotted, triplet) = (feel(&["dotted", "d", "."]), feel(&["triplets", "triplet", "t"]));
        return dotted
            .map(|note| format!("{note}d"))
            .or(triplet.map(|note| format!("{note}t")))
            .unwrap_or(squeezed.to_owned());
    }
    // Only a leading minus means anything.
    let sign = if squeezed.starts_with('-') { "-" } else { "" };
    let bare = squeezed.replace(['-', '_', '/', '+'], "");
    let bare = bare.strip_suffix("natural").unwrap_or(&bare);
    let usual = SYNONYMS.iter().find(|(other, _)| *other == bare).map_or(bare, |(_, usual)| usual);
    format!("{sign}{usual}")
}
