//! Checking, before anything is written, that no output is an input or another output.

use std::collections::HashMap;
use std::fs;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io;
use std::path::{Component, Path, PathBuf};
use std::time::SystemTime;

use anyhow::{Result, bail};
use same_file::Handle;
use unicode_normalization::UnicodeNormalization;

use crate::paths::{is_standard, name_of};

/// Fails if any job's output is some job's input, one of `other_inputs`, or another job's output.
/// A job is an input and its output, either of which may be `-`. No path needs to exist.
pub fn refuse_clashes(jobs: &[(&Path, &Path)], other_inputs: &[PathBuf]) -> Result<()> {
    let mut owners: HashMap<Mark, Role> = HashMap::new();
    // Among the other inputs, `-` is a name like any other.
    let other_inputs =
        other_inputs.iter().map(|path| if is_standard(path) { Path::new("./-") } else { path });
    for input in jobs.iter().map(|&(input, _)| input).chain(other_inputs) {
        for mark in marks(input, Handle::stdin) {
            owners.entry(mark).or_insert(Role::Input(input));
        }
    }
    let mut clashes = Vec::new();
    for &(input, output) in jobs {
        let marks = marks(output, Handle::stdout);
        if let Some((mark, other)) = marks.iter().find_map(|mark| owners.get_key_value(mark)) {
            let purpose = if jobs.len() > 1 { format!(" for {}", name_of(input)) } else { String::new() };
            let output = if is_standard(output) { "standard output".to_owned() } else { name_of(output) };
            clashes.push(format!("cannot write {output}{purpose}: {}", other.objection(mark)));
        } else {
            owners.extend(marks.into_iter().map(|mark| (mark, Role::Output { input, output })));
        }
    }
    match &clashes[..] {
        [] => Ok(()),
        [only] => bail!("{only}; nothing was written"),
        [first, ..] => bail!("{first}; {} outputs clash in all, and nothing was written", clashes.len()),
    }
}

enum Role<'a> {
    Input(&'a Path),
    Output { input: &'a Path, output: &'a Path },
}

impl Role<'_> {
    /// Why an output that shares a mark with this file cannot be written.
    fn objection(&self, shared: &Mark) -> String {
        let relation = match shared {
            Mark::Resolved(_) | Mark::File { .. } => "it is the same file as",
            Mark::Spelling(_) => "many disks would take it for",
        };
        match *self {
            Self::Input(input) => {
                let input = if is_standard(input) {
                    "standard input".to_owned()
                } else {
                    format!("the input {}", name_of(input))
                };
                format!("{relation} {input}, and an input is never replaced")
            }
            Self::Output { input, output } => {
                format!("{relation} {}, the output for {}", name_of(output), name_of(input))
            }
        }
    }
}

/// Two paths that share a mark are taken for one file.
#[derive(PartialEq, Eq, Hash)]
enum Mark {
    /// Where the path leads.
    Resolved(PathBuf),
    /// The file that is there, under any of its names. Some network disks give all files one number,
    /// so the size and the time count too.
    File { number: u64, bytes: u64, modified: Option<SystemTime> },
    /// The resolved path, as a disk that ignores letter case sees it. Results get copied to such disks, so this
    /// counts on every system.
    Spelling(Vec<u8>),
}

/// Returns a path's marks, the surest first. `standard` opens the stream that `-` stands for.
fn marks(path: &Path, standard: fn() -> io::Result<Handle>) -> Vec<Mark> {
    if is_standard(path) {
        return Vec::from_iter(standard().ok().and_then(file_mark));
    }
    let resolved = resolve(path);
    // Opening a named pipe would wait for its other end.
    let file = resolved.is_file().then(|| Handle::from_path(&resolved).ok()).flatten().and_then(file_mark);
    let spelling = Mark::Spelling(folded(&resolved));
    [Some(Mark::Resolved(resolved)), file, Some(spelling)].into_iter().flatten().collect()
}

/// The handle is hashed and closed, since a batch may have more files than a process can keep open.
fn file_mark(handle: Handle) -> Option<Mark> {
    // An empty file has nothing to lose, and on Windows an idle pipe looks like one.
    let metadata = handle.as_file().metadata().ok().filter(|there| there.is_file() && there.len() > 0)?;
    let mut hasher = DefaultHasher::new();
    handle.hash(&mut hasher);
    Some(Mark::File { number: hasher.finish(), bytes: metadata.len(), modified: metadata.modified().ok() })
}

/// The absolute path with no link, `.` or `..` left in it. Unlike [`fs::canonicalize`], it goes on through
/// what is not there yet: a folder that is about to be made, or the file that a link will lead to.
fn resolve(path: &Path) -> PathBuf {
    /// No system follows more, so the path has a loop.
    const MOST_LINKS: usize = 64;
    let mut ahead = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    let mut links = 0;
    'walk: loop {
        let (mut resolved, mut parts) = (PathBuf::new(), ahead.components());
        while let Some(part) = parts.next() {
            match part {
                Component::CurDir => (),
                Component::ParentDir => _ = resolved.pop(),
                Component::Prefix(_) | Component::RootDir => resolved.push(part),
                Component::Normal(name) => {
                    let next = resolved.join(name);
                    if let Ok(real) = fs::canonicalize(&next) {
                        resolved = real;
                    } else if let Some(target) = fs::read_link(&next).ok().filter(|_| links < MOST_LINKS) {
                        (ahead, links) = (resolved.join(target).join(parts.as_path()), links + 1);
                        continue 'walk;
                    } else {
                        resolved = next;
                    }
                }
            }
        }
        return resolved;
    }
}

/// A path with no difference left between capitals and small letters, which Windows, macOS and FAT ignore,
/// nor between `é` and `e` with a combining accent, which macOS ignores. Bytes that are not UTF-8 stay as they are.
fn folded(path: &Path) -> Vec<u8> {
    let mut bytes = Vec::new();
    for chunk in path.as_os_str().as_encoded_bytes().utf8_chunks() {
        // Letters go through both cases, since a capital can have two small forms, as Σ has, and the other way round.
        let letters = chunk.valid().nfd().flat_map(char::to_lowercase).flat_map(char::to_uppercase);
        bytes.extend(letters.nfd().collect::<String>().bytes());
        bytes.extend(chunk.invalid());
    }
    bytes
}
