//! The text files that hold presets, foot control and the app's set-up: `key = value` lines, and a format version.

mod encoding;
mod entry;
pub mod list_merge;
pub mod merge;
pub mod text_file;
mod update;

use std::io::Write;
use std::path::{Path, PathBuf};
use std::{fs, io};

use etcetera::BaseStrategy;
pub use fretshift_save::Existing;
use fretshift_save::Unfinished;

pub use encoding::decode;
pub use entry::Entry;
pub use update::{SaveLock, read_if_there};

/// No file of ours comes near this size.
const LARGEST_BYTES: u64 = 1 << 20;

#[derive(Debug, thiserror::Error)]
pub enum DocumentError {
    #[error("line {0}: {1}")]
    Line(usize, String),
    #[error("{0}")]
    Whole(String),
    #[error("another program is saving at this moment")]
    Busy,
    #[error(transparent)]
    Io(#[from] io::Error),
}

/// The folder that plugin, app and command line share. `FRETSHIFT_CONFIG_DIR` moves it.
#[must_use]
pub fn config_folder() -> Option<PathBuf> {
    std::env::var_os("FRETSHIFT_CONFIG_DIR").map(PathBuf::from).or_else(|| {
        let system = etcetera::base_strategy::choose_native_strategy().ok()?;
        // macOS keeps its Preferences folder for the system's own property lists.
        Some(
            if cfg!(target_os = "macos") { system.data_dir() } else { system.config_dir() }.join("fretshift"),
        )
    })
}

/// The entries of a file whose format is `format` or older. A file that names none is taken as current.
pub fn read(path: &Path, format: u32) -> Result<Vec<Entry>, DocumentError> {
    let bytes = read_bytes(path)?;
    let (entries, is_code_page) = (parse(&decode(&bytes)?, format)?, encoding::is_code_page(&bytes));
    Ok(entries.into_iter().map(|entry| entry.in_code_page(is_code_page)).collect())
}

pub fn read_bytes(path: &Path) -> Result<Vec<u8>, DocumentError> {
    let metadata = fs::metadata(path)?;
    if !metadata.is_file() || metadata.len() > LARGEST_BYTES {
        return Err(DocumentError::Whole("this is not a small text file".to_owned()));
    }
    Ok(fs::read(path)?)
}

fn lines(text: &str) -> impl Iterator<Item = &str> {
    text.split("\r\n").flat_map(|part| part.split(['\n', '\r']))
}

/// Each line that is neither blank nor a comment, with its entry.
pub(crate) fn each_line(text: &str) -> impl Iterator<Item = (&str, Result<Entry, DocumentError>)> {
    let lines = lines(text)
        .map(|line| line.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\u{feff}' | '\u{1a}')));
    let lines = lines.zip(1..).filter(|(text, _)| !text.is_empty() && !text.starts_with(['#', ';']));
    lines.map(|(text, line)| (text, Entry::parse(text, line)))
}

pub fn parse(text: &str, format: u32) -> Result<Vec<Entry>, DocumentError> {
    let (versions, entries): (Vec<_>, Vec<_>) = each_line(text)
        .map(|(_, entry)| entry)
        .partition(|entry| entry.as_ref().is_ok_and(|entry| entry.key == "format"));
    // The version is judged first, since a newer file may have lines that mean nothing here.
    for entry in versions.into_iter().flatten() {
        match entry.value.parse::<u32>() {
            Ok(version) if version <= format => (),
            Ok(version) => return Err(entry.error(format!("format {version} needs a newer Fretshift"))),
            Err(_) => return Err(entry.error(format!("the format is a whole number, not {:?}", entry.value))),
        }
    }
    let entries: Vec<Entry> = entries.into_iter().collect::<Result<_, _>>()?;
    let mut first_lines = std::collections::HashMap::new();
    for entry in &entries {
        if let Some(first) = first_lines.insert(&entry.key, entry.line) {
            return Err(entry.error(format!("{} is already set on line {first}", entry.key)));
        }
    }
    Ok(entries)
}

/// One spelling for "Sub 1", "sub-1" and "SUB_1".
#[must_use]
pub fn key_of(name: &str) -> String {
    name.to_lowercase()
        .split(|c: char| c.is_whitespace() || matches!(c, '-' | '_' | '‐'..='—'))
        .filter(|word| !word.is_empty())
        .collect::<Vec<_>>()
        .join("_")
}

/// A user's text as a value: in quotes, with JSON's escapes.
#[must_use]
pub fn quote(text: &str) -> String {
    serde_json::Value::from(text).to_string()
}

/// Writes beside the file and renames, so that it is either whole or as it was.
pub fn write(path: &Path, contents: impl AsRef<[u8]>, existing: Existing) -> io::Result<()> {
    fs::create_dir_all(path.parent().unwrap_or(Path::new(".")))?;
    let unfinished = Unfinished::beside(path)?;
    unfinished.file().write_all(contents.as_ref())?;
    unfinished.finish(existing)
}
