//! The text files that hold presets and the app's set-up: `key = value` lines, and a format version.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::{fs, io};

use etcetera::BaseStrategy;
pub use fretshift_save::Existing;
use fretshift_save::Unfinished;

/// No file of ours comes near this size.
const LARGEST_BYTES: u64 = 1 << 20;

#[derive(Debug, thiserror::Error)]
pub enum DocumentError {
    #[error("line {0}: {1}")]
    Line(usize, String),
    #[error("{0}")]
    Whole(String),
    #[error(transparent)]
    Io(#[from] io::Error),
}

#[derive(Debug)]
pub struct Entry {
    pub line: usize,
    /// In lower case, with underscores between its words.
    pub key: String,
    pub value: String,
}

impl Entry {
    #[must_use]
    pub fn error(&self, message: String) -> DocumentError {
        DocumentError::Line(self.line, message)
    }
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
    let metadata = fs::metadata(path)?;
    if !metadata.is_file() || metadata.len() > LARGEST_BYTES {
        return Err(DocumentError::Whole("this is not a small text file".to_owned()));
    }
    parse(&decode(&fs::read(path)?)?, format)
}

/// UTF-8 or UTF-16, with or without a byte-order mark.
pub fn decode(bytes: &[u8]) -> Result<String, DocumentError> {
    let utf16 = |unit: fn([u8; 2]) -> u16| {
        let (pairs, odd) = bytes.as_chunks();
        let text: String =
            char::decode_utf16(pairs.iter().copied().map(unit)).map_while(Result::ok).collect();
        if odd.is_empty() && text.encode_utf16().count() == pairs.len() { Ok(text) } else { Err(text) }
    };
    let text = match bytes {
        [0xFF, 0xFE, ..] | [1..=255, 0, ..] => utf16(u16::from_le_bytes),
        [0xFE, 0xFF, ..] | [0, 1..=255, ..] => utf16(u16::from_be_bytes),
        _ => str::from_utf8(bytes)
            .map(str::to_owned)
            .map_err(|error| String::from_utf8_lossy(&bytes[..error.valid_up_to()]).into_owned()),
    };
    text.map_err(|good| {
        DocumentError::Line(
            lines(&good).count(),
            "the text is not Unicode; save the file as UTF-8".to_owned(),
        )
    })
}

fn lines(text: &str) -> impl Iterator<Item = &str> {
    text.split("\r\n").flat_map(|part| part.split(['\n', '\r']))
}

pub fn parse(text: &str, format: u32) -> Result<Vec<Entry>, DocumentError> {
    let lines = lines(text)
        .map(|line| line.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\u{feff}' | '\u{1a}')));
    let lines = lines.zip(1..).filter(|(text, _)| !text.is_empty() && !text.starts_with(['#', ';']));
    let (versions, entries): (Vec<_>, Vec<_>) = lines
        .map(|(text, line)| entry(text, line))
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

fn entry(text: &str, line: usize) -> Result<Entry, DocumentError> {
    let fault = |message: &str| DocumentError::Line(line, message.to_owned());
    let (key, value) = text.split_once(['=', ':']).ok_or_else(|| fault("expected a name, = and a value"))?;
    let value = value.trim();
    let value = if value.starts_with('"') {
        let mut strings = serde_json::Deserializer::from_str(value).into_iter::<String>();
        let string = strings.next().and_then(Result::ok);
        let rest = value[strings.byte_offset()..].trim_start();
        string
            .filter(|_| rest.is_empty() || rest.starts_with('#'))
            .ok_or_else(|| fault("the quotes do not match, or a \\ in them is not doubled"))?
    } else {
        // A # after a space starts a comment. One after a letter is a sharp.
        value.split(" #").next().unwrap_or(value).split("\t#").next().unwrap_or(value).trim().to_owned()
    };
    Ok(Entry { line, key: key_of(key), value })
}

/// One spelling for "Sub 1", "sub-1" and "SUB_1".
#[must_use]
pub fn key_of(name: &str) -> String {
    name.to_lowercase()
        .split(|c: char| c.is_whitespace() || matches!(c, '-' | '_'))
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
pub fn write(path: &Path, text: &str, existing: Existing) -> io::Result<()> {
    fs::create_dir_all(path.parent().unwrap_or(Path::new(".")))?;
    let unfinished = Unfinished::beside(path)?;
    unfinished.file().write_all(text.as_bytes())?;
    unfinished.finish(existing)
}
