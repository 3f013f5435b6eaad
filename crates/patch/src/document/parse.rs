//! From a file's text to its entries.

use super::syntax::lines;
use super::{DocumentError, Entry};

/// Each line that is neither blank nor a comment, with its entry.
pub(crate) fn each_line(text: &str) -> impl Iterator<Item = (&str, Result<Entry, DocumentError>)> {
    let lines = lines(text)
        .map(|line| line.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\u{feff}' | '\u{1a}')));
    let lines = lines.zip(1..).filter(|(text, _)| !text.is_empty() && !text.starts_with(['#', ';']));
    lines.map(|(text, line)| (text, Entry::parse(text, line)))
}

/// The entries of a text whose format is `format` or older. No key may stand twice.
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
