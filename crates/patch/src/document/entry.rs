//! One `key = value` line: its quotes, and where its comment begins.

use super::{DocumentError, key_of};

/// Word processors and phones put any of each kind at either end, by language and by mistake.
const DOUBLE_QUOTES: [char; 7] = ['"', '“', '”', '„', '‟', '«', '»'];
const SINGLE_QUOTES: [char; 4] = ['\'', '‘', '’', '‚'];

#[derive(Debug)]
pub struct Entry {
    pub line: usize,
    /// In lower case, with underscores between its words.
    pub key: String,
    /// Without its quotes, or up to the first `#` after a space.
    pub value: String,
    /// The rest of a line with no quotes, from the spaces before that `#`.
    comment: String,
    /// The rest of a line with quotes.
    after_quotes: String,
    /// Whether the file's encoding is a guess.
    is_code_page: bool,
}

impl Entry {
    pub(super) fn parse(text: &str, line: usize) -> Result<Self, DocumentError> {
        let fault = |message: &str| DocumentError::Line(line, message.to_owned());
        let (key, typed) =
            text.split_once(['=', ':']).ok_or_else(|| fault("expected a name, = and a value"))?;
        let typed = typed.trim();
        let (value, comment, after_quotes) = match json_string(typed).or_else(|| in_typed_quotes(typed)) {
            Some((value, rest)) => (value, "", rest.to_owned()),
            None if typed.starts_with('"') => {
                return Err(fault("the quotes do not match, or a \\ in them is not doubled"));
            }
            None => {
                let (value, comment) = split_comment(typed);
                (value.to_owned(), comment, String::new())
            }
        };
        Ok(Self {
            line,
            key: key_of(key),
            value,
            comment: comment.to_owned(),
            after_quotes,
            is_code_page: false,
        })
    }

    pub(super) fn in_code_page(self, is_code_page: bool) -> Self {
        Self { is_code_page, ..self }
    }

    #[must_use]
    pub fn error(&self, message: String) -> DocumentError {
        DocumentError::Line(self.line, message)
    }

    #[must_use]
    pub fn warning(&self, message: &str) -> String {
        format!("line {}: {message}", self.line)
    }

    /// What follows the comment's `#`.
    #[must_use]
    pub fn comment(&self) -> Option<&str> {
        self.comment.trim_start().strip_prefix('#').map(str::trim)
    }

    /// All that follows the value, or the name if it is one: nothing, or a comment and the spaces before it.
    pub(super) fn after_value(&self, is_name: bool) -> &str {
        match self.after_quotes.as_str() {
            "" if is_name => self.name_and_comment(&mut Vec::new()).1,
            "" => &self.comment,
            rest => rest,
        }
    }

    /// The value as a name, in which `#` may be a number sign or a sharp. Warns where it could be read otherwise.
    pub fn name(&self, warnings: &mut Vec<String>) -> String {
        self.name_and_comment(warnings).0
    }

    fn name_and_comment(&self, warnings: &mut Vec<String>) -> (String, &str) {
        let (mut name, mut comment) = (self.value.clone(), self.comment.as_str());
        while let Some((gap, after)) = comment.split_once('#') {
            let is_close = gap.chars().count() == 1;
            let follows_note =
                matches!(name.rsplit(' ').next(), Some("A" | "B" | "C" | "D" | "E" | "F" | "G"));
            let (more, rest) = split_comment(after);
            let is_number = after.starts_with(char::is_numeric);
            if is_close && (is_number || (follows_note && more.is_empty())) {
                name.extend([gap, "#", more]);
                comment = rest;
                continue;
            }
            let is_prose =
                after.starts_with(char::is_whitespace) && !after.trim().starts_with(char::is_numeric);
            if is_number || (is_close && (follows_note || !is_prose)) {
                warnings.push(self.warning(&format!(
                    "\"#{after}\" is taken as a comment, so the name is \"{name}\"; put the name in quotes"
                )));
            }
            break;
        }
        if self.is_code_page && name.chars().any(|c| c.is_alphabetic() && !c.is_ascii()) {
            warnings.push(self.warning(&format!(
                "\"{name}\" was read as Windows-1252; if that is wrong, save the file as UTF-8"
            )));
        }
        (name, comment)
    }
}

/// A `#` after a space starts a comment. One after a letter is a sharp.
fn split_comment(text: &str) -> (&str, &str) {
    let start = [" #", "\t#"].into_iter().filter_map(|mark| text.find(mark)).min().unwrap_or(text.len());
    text.split_at(text[..start].trim_end().len())
}

fn is_blank_or_comment(text: &str) -> bool {
    text.trim_start().chars().next().is_none_or(|c| c == '#')
}

/// The string, and what follows it.
fn json_string(text: &str) -> Option<(String, &str)> {
    let mut strings = serde_json::Deserializer::from_str(text).into_iter::<String>();
    let string = strings.next()?.ok()?;
    let rest = &text[strings.byte_offset()..];
    is_blank_or_comment(rest).then_some((string, rest))
}

/// The text between smart or single quotes, which have no escapes. It may hold more quotes, or apostrophes.
fn in_typed_quotes(text: &str) -> Option<(String, &str)> {
    let kinds: [&[char]; 2] = [&DOUBLE_QUOTES, &SINGLE_QUOTES];
    let (quotes, inside) = kinds.into_iter().find_map(|quotes| Some((quotes, text.strip_prefix(quotes)?)))?;
    let (at, end) =
        inside.match_indices(quotes).find(|(at, end)| is_blank_or_comment(&inside[at + end.len()..]))?;
    // Two straight quotes make a JSON string, or a mistake.
    (end != "\"" || !text.starts_with('"'))
        .then(|| (inside[..at].trim().to_owned(), &inside[at + end.len()..]))
}
