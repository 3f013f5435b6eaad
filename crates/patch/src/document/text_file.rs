//! A file's lines as its user left them. Each can be changed by itself, and the rest come back byte for byte.

use std::collections::BTreeMap;

use super::encoding::{Encoding, decode, is_code_page};
use super::{DocumentError, Entry, each_line, key_of, quote};

/// What a value is, which decides where it ends and its comment begins.
#[derive(Clone, Copy, PartialEq)]
pub enum ValueKind {
    Plain,
    /// As in `Lead #2`.
    Name,
}

struct Line {
    /// None once it is removed.
    text: Option<String>,
    /// The last line may have none.
    ending: &'static str,
}

/// A line keeps its index whatever is added or removed.
pub struct TextFile {
    encoding: Encoding,
    lines: Vec<Line>,
    /// New lines, by the index of the line that they go before.
    added: BTreeMap<usize, Vec<String>>,
    /// For each line that was read as Windows-1252, its index.
    in_code_page: Vec<usize>,
}

impl TextFile {
    pub fn decode(bytes: &[u8]) -> Result<Self, DocumentError> {
        let mut file = Self { encoding: Encoding::of(bytes), ..Self::of(&decode(bytes)?) };
        if is_code_page(bytes) {
            let lines = split(bytes).enumerate().filter(|(_, (line, _))| str::from_utf8(line).is_err());
            file.in_code_page = lines.map(|(index, _)| index).collect();
        }
        Ok(file)
    }

    #[must_use]
    pub fn of(text: &str) -> Self {
        let lines = split(text.strip_prefix('\u{feff}').unwrap_or(text).as_bytes());
        let line = |(text, ending)| Line { text: Some(String::from_utf8_lossy(text).into_owned()), ending };
        Self {
            encoding: Encoding::Utf8,
            lines: lines.map(line).collect(),
            added: BTreeMap::new(),
            in_code_page: Vec::new(),
        }
    }

    /// New lines end as the file's first does.
    #[must_use]
    pub fn bytes(&self) -> Vec<u8> {
        let usual = self.lines.first().map(|line| line.ending).filter(|ending| !ending.is_empty());
        let (usual, mut bytes) = (usual.unwrap_or("\n"), self.encoding.mark());
        for index in 0..=self.end() {
            for text in self.added.get(&index).into_iter().flatten() {
                bytes.extend(self.encoding.encode(&[text, usual].concat(), !self.in_code_page.is_empty()));
            }
            if let Some(Line { text: Some(text), ending }) = self.lines.get(index) {
                let is_followed = ending.is_empty() && self.added.contains_key(&self.end());
                let line = [text.as_str(), if is_followed { usual } else { ending }].concat();
                let is_code_page = self.in_code_page.binary_search(&index).is_ok();
                bytes.extend(self.encoding.encode(&line, is_code_page));
            }
        }
        bytes
    }

    /// The index after the last line.
    #[must_use]
    pub fn end(&self) -> usize {
        self.lines.len()
    }

    /// Each line that is neither blank nor a comment: its index, its text, and its entry unless it is damaged.
    pub fn entries(&self) -> impl Iterator<Item = (usize, &str, Option<Entry>)> {
        self.lines.iter().enumerate().filter_map(|(index, line)| {
            each_line(line.text.as_ref()?).next().map(|(text, entry)| (index, text, entry.ok()))
        })
    }

    /// The lines whose keys pass this test.
    pub fn find(&self, is_wanted: impl Fn(&str) -> bool) -> Vec<usize> {
        let found =
            self.entries().filter(|(.., entry)| entry.as_ref().is_some_and(|entry| is_wanted(&entry.key)));
        found.map(|(index, ..)| index).collect()
    }

    pub fn insert(&mut self, before: usize, line: String) {
        self.added.entry(before).or_default().push(line);
    }

    /// Takes a whole line out, comment and all.
    pub fn take(&mut self, index: usize) -> String {
        self.lines[index].text.take().unwrap_or_default()
    }

    pub fn comment_out(&mut self, index: usize) {
        self.lines[index].text = Some(format!("# {}", self.take(index)));
    }

    /// Removes an entry. Its comment stays, as a line of its own.
    pub fn remove(&mut self, index: usize, kind: ValueKind) {
        let line = self.take(index);
        let comment = comment_of(&line, kind);
        self.lines[index].text =
            (!comment.is_empty()).then(|| [indent_of(&line), comment.trim_start()].concat());
    }

    /// Puts a value on each of these lines, or on a new last line if there are none. None removes them.
    pub fn set(&mut self, lines: &[usize], key: &str, value: Option<&str>, kind: ValueKind) {
        match value {
            Some(value) if lines.is_empty() => self.insert(self.end(), entry_line(key, value)),
            Some(value) => lines.iter().for_each(|&index| self.set_value(index, value, kind)),
            None => lines.iter().for_each(|&index| self.remove(index, kind)),
        }
    }

    /// Keeps the key's spelling, the spacing and the comment.
    pub fn set_value(&mut self, index: usize, value: &str, kind: ValueKind) {
        let Some(line) = &mut self.lines[index].text else { return };
        let Some(sign) = line.find(['=', ':']) else { return };
        let (comment, old) = (comment_of(line, kind), &line[sign + 1..]);
        let space = if old.trim().is_empty() { " " } else { indent_of(old) };
        let gap = if comment.starts_with('#') { " " } else { "" };
        // With no quotes, the # would be read as the value, or as a sharp on its end.
        let remark = comment.trim_start().strip_prefix('#').map(str::trim_start);
        let needs_quotes = remark.is_some_and(|remark| value.is_empty() || remark.starts_with(['#', ';']));
        let value = if needs_quotes && !value.starts_with('"') { quote(value) } else { value.to_owned() };
        *line = [&line[..=sign], space, &value, gap, &comment].concat().trim_end().to_owned();
    }

    /// Keeps the key's spelling, if only the number on its end is new.
    pub fn set_key(&mut self, index: usize, key: &str) {
        fn words(key: &str) -> &str {
            key.trim_end_matches(|c: char| c.is_ascii_digit())
        }
        let Some(line) = &mut self.lines[index].text else { return };
        let Some(sign) = line.find(['=', ':']) else { return };
        let (start, old) = (indent_of(line).len(), line[..sign].trim());
        let is_alike = key_of(words(old)) == key_of(words(key));
        let new = if is_alike { [words(old), &key[words(key).len()..]].concat() } else { key.to_owned() };
        line.replace_range(start..start + old.len(), &new);
    }
}

#[must_use]
pub fn entry_line(key: &str, value: &str) -> String {
    format!("{key} = {value}").trim_end().to_owned()
}

/// The value on a line that this program wrote, with any quotes.
#[must_use]
pub fn written_value(line: &str) -> &str {
    line.split_once('=').map_or("", |(_, value)| value.trim())
}

fn indent_of(text: &str) -> &str {
    &text[..text.len() - text.trim_start().len()]
}

/// With the spaces before it. A `#` that nothing follows is no comment, and may be a sharp.
fn comment_of(line: &str, kind: ValueKind) -> String {
    let entry = each_line(line).next().and_then(|(_, entry)| entry.ok());
    let comment = entry.as_ref().map_or("", |entry| entry.after_value(kind == ValueKind::Name));
    if comment.trim() == "#" { "" } else { comment }.to_owned()
}

/// Each line and its ending.
fn split(mut rest: &[u8]) -> impl Iterator<Item = (&[u8], &'static str)> {
    std::iter::from_fn(move || {
        rest.first()?;
        let length = rest.iter().position(|byte| b"\r\n".contains(byte)).unwrap_or(rest.len());
        let (line, after) = rest.split_at(length);
        let ending =
            ["\r\n", "\n", "\r", ""].into_iter().find(|ending| after.starts_with(ending.as_bytes()))?;
        rest = &after[ending.len()..];
        Some((line, ending))
    })
}
