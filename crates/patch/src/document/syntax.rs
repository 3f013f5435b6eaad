//! How lines, keys and quoted text are spelt in every text file.

/// The lines of a text, whichever system ended them.
pub(super) fn lines(text: &str) -> impl Iterator<Item = &str> {
    text.split("\r\n").flat_map(|part| part.split(['\n', '\r']))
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
