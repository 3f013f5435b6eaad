//! Words that land among the paths by mistake, as in `a.wav b.wav --formants 100` or `--key F sharp`.
//! The last path would become a folder, and the output an input.

use std::path::{Path, PathBuf, is_separator};

use anyhow::{Result, bail};
use fretshift_files::{Container, is_standard, name_of};
use fretshift_patch::control::Control;
use fretshift_patch::document::config_folder;
use fretshift_patch::preset::{Library, factory};

use super::control_flags::control_of;
use crate::typed::{Typed, Word};
use crate::{ratio, tips};

const AUDIO_EXTENSIONS: [&str; 12] =
    ["aac", "aif", "aiff", "caf", "m4a", "mov", "mp3", "mp4", "ogg", "opus", "webm", "wma"];

/// Fails, before anything is written, if a word was taken for a path but not meant as one. `typed` has the paths
/// under the id `paths`.
pub fn refuse(paths: &[PathBuf], typed: &Typed) -> Result<()> {
    let Some((last, inputs @ [_, ..])) = paths.split_last() else { return Ok(()) };
    let is_missing = |path: &Path| !is_standard(path) && !path.exists();
    let is_word = |path: &Path| is_missing(path) && !path.to_string_lossy().contains(is_separator);
    let name = name_of(last);
    let on_purpose = format!("for a folder of that name, write {name}/");
    // If none of the further inputs is a file, the user has not meant to give a batch.
    let lacks_inputs = inputs.len() > 1 && inputs[1..].iter().all(|input| !input.exists() || input.is_dir());

    let positions = (0..typed.0.len()).filter(|&position| typed.0[position].id == "paths");
    for (index, (path, position)) in paths.iter().zip(positions).enumerate() {
        let (word, is_last) = (&typed.0[position].text, index == inputs.len());
        if !(is_word(path) || is_last && lacks_inputs && !word.contains(is_separator)) {
            continue;
        }
        let before = position.checked_sub(1).map(|position| &typed.0[position]);
        if let Some(cause) = before.and_then(|before| as_part_of(before, word, is_last && !lacks_inputs)) {
            let or = if is_last { format!("; {on_purpose}") } else { String::new() };
            bail!("stray word {word:?}: {cause}{or}");
        }
        if let Some(tip) = tips::for_word(word, &tips::arguments()).filter(|_| !is_last) {
            bail!("there is no file called {word:?}; tip: {tip}");
        }
    }

    if inputs.len() > 1 && is_word(last) {
        let is_bare = |input: &&PathBuf| is_word(input) && input.extension().is_none();
        if let Some(word) = inputs.iter().find(is_bare) {
            bail!("stray word {:?}: it is no file and no flag's value", name_of(word));
        }
        let extension = last.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        if AUDIO_EXTENSIONS.contains(&extension.as_str()) {
            bail!("several inputs need a folder to go to, and {name} is none; {on_purpose}");
        }
        // With no flag at all, `1.5` or `75%` is the amount. A whole number may well be a folder.
        let has_flags = typed.0.iter().any(|word| word.id != "paths");
        let is_amount = !has_flags && ratio::parse(&name).is_ok() && name.parse::<u32>().is_err();
        if is_amount || lacks_inputs && Container::named_by(last).is_none() {
            bail!("stray word {name:?} after the output, {}; {on_purpose}", name_of(&inputs[1]));
        }
    }
    Ok(())
}

/// Why a word belongs to the flag before it, if it does. `may_be_folder` says that the word stands
/// where a batch's output folder would.
fn as_part_of(before: &Word, word: &str, may_be_folder: bool) -> Option<String> {
    let takes = |id: &str, text: &str| Control::of(id).read(text).is_ok();
    let (flag, joined) = (before.flag(), format!("{} {word}", before.text));
    if word.starts_with(['–', '—', '−']) && Path::new(word).extension().is_none() {
        return Some("a flag begins with two plain hyphens, not a dash".to_owned());
    }
    let is_number = word.trim_end_matches('%').replace(',', ".").parse::<f32>().is_ok();
    // A longer number is more likely a year or a date.
    let is_amount = is_number && !(word.len() > 3 && word.chars().all(|c| c.is_ascii_digit()));
    match before.id.as_str() {
        "paths" => None,
        "force" if is_number && !may_be_folder => {
            Some(format!("-f and {flag} take no value; tip: {}", tips::for_word("-f", &tips::arguments())?))
        }
        "formants" if before.text == "true" && is_amount => {
            Some(format!("{flag} takes no value in `stretch`"))
        }
        "stereo" if is_amount => Some(format!("{flag} takes no value; the width is --spread")),
        _ if before.text == "true" => {
            (takes("bypass", word) || is_number && !may_be_folder).then(|| format!("{flag} takes no value"))
        }
        "preset" => {
            let words = |text: &str| text.to_lowercase().replace(|c| matches!(c, '‘'..='‟'), "") + " ";
            let own =
                Library::new(config_folder().as_deref()).list().presets.into_iter().map(|(_, preset)| preset);
            let preset =
                own.chain(factory()).find(|preset| words(&preset.name).starts_with(&words(&joined)))?;
            Some(format!("write `{flag} {:?}`", preset.name))
        }
        "key" if takes("scale", word) => Some(format!("write `{flag} {} --scale {word}`", before.text)),
        "semitones" if may_be_folder && ["up", "down"].contains(&word) => None,
        id => {
            let is_whole_value = match id {
                "speed" | "factor" | "overlap" => ["%", "x"].contains(&word),
                _ => !is_number && control_of(id).is_some_and(|control| control.read(&joined).is_ok()),
            };
            is_whole_value.then(|| format!("write `{flag} \"{joined}\"`"))
        }
    }
}
