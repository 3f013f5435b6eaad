//! Tips for the words of other programs, chiefly Rubber Band and SoX.

use clap::error::{ContextKind, ErrorKind};

/// A larger number is a percentage or a tempo.
const HIGHEST_SPEED: f64 = 20.0;

/// What a word asks for.
#[derive(Clone, Copy, PartialEq)]
enum Wish {
    Speed,
    Length,
    Seconds,
    Semitones,
    Cents,
    /// A ratio of frequencies.
    Frequency,
    /// Speed and pitch together, as on tape.
    Varispeed,
    Gain,
    Formants,
    Quality,
    Presets,
}

/// Flags are Rubber Band's or common guesses, and bare words are SoX's effects.
const WORDS: [(Wish, &[&str]); 11] = [
    (Wish::Speed, &["--tempo", "-T", "--speed", "--rate", "tempo"]),
    (Wish::Length, &["--time", "-t", "--factor", "--stretch", "--ratio", "--length", "stretch"]),
    (Wish::Seconds, &["--duration", "-D"]),
    (Wish::Semitones, &["--pitch", "-p", "--transpose", "--shift"]),
    (Wish::Cents, &["--cents", "pitch"]),
    (Wish::Frequency, &["--frequency", "-f"]),
    (Wish::Varispeed, &["speed"]),
    (Wish::Gain, &["--gain", "--volume", "gain"]),
    (Wish::Formants, &["--formant", "-F"]),
    (
        Wish::Quality,
        &["--crisp", "--crispness", "-c", "--fine", "--fast", "--no-transients", "--no-lamination"],
    ),
    (Wish::Presets, &["--list-presets", "--presets", "--list"]),
];

/// The program's arguments.
pub fn arguments() -> Vec<String> {
    std::env::args_os().skip(1).map(|word| word.to_string_lossy().into_owned()).collect()
}

/// For a command line that cannot be parsed.
pub fn for_error(error: &clap::Error, program: &clap::Command, arguments: &[String]) -> Option<String> {
    let refused = match error.kind() {
        ErrorKind::UnknownArgument => error.get(ContextKind::InvalidArg)?.to_string(),
        ErrorKind::InvalidSubcommand => error.get(ContextKind::InvalidSubcommand)?.to_string(),
        _ => return None,
    };
    if let Some(tip) = for_word(&refused, arguments) {
        return Some(tip);
    }
    if let Some(name) = refused.strip_prefix("--") {
        return for_another_commands_flag(name, program);
    }
    // In `pitch -200` it is the number that is refused, and in SoX's own order a file's name.
    let mut effects = arguments.iter().skip(1).filter(|word| !word.starts_with('-'));
    effects.find_map(|word| for_word(word, arguments)).or_else(|| match arguments.first()?.as_str() {
        "pitch" => Some(
            "`pitch` only measures; to change the pitch, use `fretshift stretch IN OUT --semitones N`"
                .to_owned(),
        ),
        "render" | "stretch" if refused.parse::<i8>().is_ok() => {
            Some("a number needs its flag, as in `--semitones -2`".to_owned())
        }
        _ => None,
    })
}

fn for_another_commands_flag(name: &str, program: &clap::Command) -> Option<String> {
    let takes_it =
        |command: &&clap::Command| command.get_arguments().any(|flag| flag.get_long() == Some(name));
    let command = program.get_subcommands().find(takes_it)?;
    Some(format!("--{name} is a flag of `fretshift {}`", command.get_name()))
}

/// How Fretshift says what another program means by `word`, with the value that the arguments give it.
pub fn for_word(word: &str, arguments: &[String]) -> Option<String> {
    let (wish, _) = WORDS.iter().find(|(_, words)| words.contains(&word))?;
    let value = value_of(word, arguments);
    let or = |example: f64| value.unwrap_or(example);
    let semitones_of =
        |ratio: f64| rounded(12.0 * Some(ratio).filter(|&ratio| ratio > 0.0).unwrap_or(1.0).log2());
    let command = arguments.first().map_or("", String::as_str);
    let stretch = if command == "stretch" { "" } else { "fretshift stretch IN OUT " };
    let either = if command == "render" { "" } else { stretch };
    Some(match wish {
        Wish::Speed if or(0.0) > HIGHEST_SPEED => {
            format!(
                "use `{stretch}--speed {0}%`, or for {0} bpm `--speed {0}/N`, where N is the old tempo",
                or(0.0)
            )
        }
        Wish::Speed => format!("for the speed, use `{stretch}--speed {}`", or(0.75)),
        Wish::Length => format!("for the length, use `{stretch}--factor {}`", or(1.5)),
        Wish::Seconds => format!("use `{stretch}--factor N`, where N is the new length over the old"),
        Wish::Semitones => format!("for the pitch, use `{either}--semitones {}`", or(-2.0)),
        Wish::Cents => {
            format!("for {} cents, use `{either}--semitones {}`", or(50.0), rounded(or(50.0) / 100.0))
        }
        Wish::Frequency => {
            format!(
                "for {} times the frequency, use `{either}--semitones {}`",
                or(2.0),
                semitones_of(or(2.0))
            )
        }
        Wish::Varispeed => format!(
            "for the speed, use `{stretch}--speed {}`, and add `--semitones {}` if the pitch should follow as on tape",
            rounded(or(2.0)),
            semitones_of(or(2.0))
        ),
        Wish::Gain => format!("for the level in dB, use `{either}--output {}`", or(-3.0)),
        Wish::Formants if command == "render" => "to keep the formants, use `--formants 100`".to_owned(),
        Wish::Formants => format!("to keep the formants, use `{stretch}--formants`"),
        Wish::Quality if command != "stretch" => return None,
        Wish::Quality => "the sound is set by --method, --window, --no-sharp-attacks and --no-phase-lock, \
                          and `--semitones 0.1` tunes finely"
            .to_owned(),
        Wish::Presets => "`fretshift presets` lists the presets".to_owned(),
    })
}

/// The number in `--time 2`, `--time=2`, `-t2` or `tempo -m 2`. Rubber Band's `90:120` is 120 over 90,
/// and SoX's `100c` is the ratio of 100 cents.
fn value_of(word: &str, arguments: &[String]) -> Option<f64> {
    let number = |text: &str| -> Option<f64> {
        if let Some(cents) = text.strip_suffix('c').filter(|_| word == "speed") {
            return cents.parse().ok().map(|cents: f64| (cents / 1200.0).exp2());
        }
        let (from, to) = text.split_once(':').unwrap_or(("1", text));
        let [from, to] = [from, to].map(|text| crate::ratio::parse(text).ok());
        Some(rounded(to? / from?)).filter(|number| number.is_finite())
    };
    arguments.iter().enumerate().find_map(|(index, argument)| match argument.strip_prefix(word)? {
        "" => arguments[index + 1..]
            .iter()
            .take(if word.starts_with('-') { 1 } else { 2 })
            .find_map(|next| number(next)),
        joined => number(joined.trim_start_matches('=')).filter(|_| word.starts_with('-')),
    })
}

fn rounded(number: f64) -> f64 {
    (number * 1e4).round() / 1e4 + 0.0
}
