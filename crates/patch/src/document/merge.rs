//! The three-way merge of single values: what one window has changed since it last looked, done to
//! what the file holds now. The base is what the window held then, ours is what it holds now, and theirs is the file.

use super::each_line;
use super::text_file::{TextFile, ValueKind, written_value};

/// Each key whose value differs between two texts that this program wrote, with its new value if it has one.
#[must_use]
pub fn changed_values<'a>(base: &'a str, ours: &'a str) -> Vec<(String, Option<&'a str>)> {
    let values = |text: &'a str| -> Vec<(String, &str)> {
        each_line(text).filter_map(|(line, entry)| Some((entry.ok()?.key, written_value(line)))).collect()
    };
    let (base, ours) = (values(base), values(ours));
    let gone = base.iter().filter(|(key, _)| ours.iter().all(|(other, _)| other != key));
    let new = ours.iter().filter(|entry| !base.contains(entry));
    gone.map(|(key, _)| (key.clone(), None))
        .chain(new.map(|(key, value)| (key.clone(), Some(*value))))
        .collect()
}

/// For a file in which each key stands once. `id_of` gives the key that this program writes for a user's.
pub fn merge_values(base: &str, ours: &str, theirs: &mut TextFile, id_of: fn(&str) -> &str) {
    for (key, value) in changed_values(base, ours) {
        theirs.set(&theirs.find(|other| id_of(other) == key), &key, value, ValueKind::Plain);
    }
}
