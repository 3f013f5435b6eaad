//! `takes/*.wav` on Windows, whose shells leave that to the program.

use std::ffi::{OsStr, OsString};
use std::path::{Component, Path, PathBuf};

use anyhow::{Result, ensure};
use glob::{MatchOptions, Pattern};

/// The command line, with each of a file command's paths that has `*` or `?` replaced by what it matches.
/// No name on Windows can have either, so quotes make no difference. Brackets are plain text.
pub fn expand(words: Vec<OsString>, program: clap::Command) -> Result<Vec<OsString>> {
    let Ok(matches) = program.try_get_matches_from(&words) else { return Ok(words) };
    let Some((_, command)) = matches.subcommand() else { return Ok(words) };
    let paths: Vec<&OsStr> =
        ["paths", "input"].iter().filter_map(|id| command.try_get_raw(id).ok()?).flatten().collect();
    let mut expanded = Vec::new();
    for word in words {
        if paths.contains(&word.as_os_str())
            && Path::new(&word).components().any(|part| pattern(part).is_some())
        {
            let found = matching(Path::new(&word));
            ensure!(!found.is_empty(), "no file matches {}", word.display());
            // A name that begins with a hyphen would be taken for a flag.
            let as_word = |path: PathBuf| {
                if path.to_string_lossy().starts_with('-') { Path::new(".").join(path) } else { path }.into()
            };
            expanded.extend(found.into_iter().map(as_word));
        } else {
            expanded.push(word);
        }
    }
    Ok(expanded)
}

/// None for a part with no wildcard, and for a prefix such as `\\?\C:`.
fn pattern(part: Component) -> Option<Pattern> {
    let Component::Normal(name) = part else { return None };
    let mut name = name.to_str().filter(|name| name.contains(['*', '?']))?.replace('[', "[[]");
    while name.contains("**") {
        name = name.replace("**", "*");
    }
    Pattern::new(&name).ok()
}

/// In order of name. Capitals do not count, and as in other shells a leading dot hides a file.
fn matching(path: &Path) -> Vec<PathBuf> {
    let options =
        MatchOptions { case_sensitive: false, require_literal_leading_dot: true, ..MatchOptions::new() };
    let mut found = vec![PathBuf::new()];
    for part in path.components() {
        let Some(pattern) = pattern(part) else {
            found.iter_mut().for_each(|path| path.push(part));
            continue;
        };
        let inside = |folder: &PathBuf| -> Vec<PathBuf> {
            let names =
                folder.join(".").read_dir().into_iter().flatten().flatten().map(|entry| entry.file_name());
            names
                .filter(|name| pattern.matches_with(&name.to_string_lossy(), options))
                .map(|name| folder.join(name))
                .collect()
        };
        found = found.iter().flat_map(inside).collect();
    }
    found.retain(|path| path.exists());
    found.sort();
    found
}

#[cfg(test)]
mod tests {
    use clap::CommandFactory;

    use super::*;
    use crate::Arguments;

    #[test]
    fn wildcards_in_paths_are_expanded_and_nothing_else_is() {
        let folder = tempfile::tempdir().unwrap();
        let path = |name: &str| name.split('/').fold(folder.path().to_owned(), |path, name| path.join(name));
        std::fs::create_dir(path("my takes")).unwrap();
        for name in ["b.WAV", "a[1].wav", "a1.wav", "._a1.wav", "notes.txt"] {
            std::fs::write(path("my takes").join(name), "").unwrap();
        }
        let line = |inputs: &[&str]| {
            let mut words: Vec<OsString> = ["fretshift", "render", "--preset", "Why?"].map(Into::into).into();
            words.extend(inputs.iter().chain(&["out"]).map(|name| path(name).into()));
            words
        };
        for (typed, meant) in [
            ("my takes/*.wav", &["my takes/a1.wav", "my takes/a[1].wav", "my takes/b.WAV"][..]),
            ("my takes/a[1].**", &["my takes/a[1].wav"]),
            ("my takes/a[1].wav", &["my takes/a[1].wav"]),
            ("my*/a?.wav", &["my takes/a1.wav"]),
            ("*/notes.txt", &["my takes/notes.txt"]),
        ] {
            assert_eq!(expand(line(&[typed]), Arguments::command()).unwrap(), line(meant), "{typed}");
        }
        assert!(
            expand(line(&["*/*.flac"]), Arguments::command())
                .unwrap_err()
                .to_string()
                .starts_with("no file matches")
        );
    }
}
