//! The user's presets, one file each. A preset's name is inside its file, so any name is safe.

use std::path::{Path, PathBuf};
use std::time::Duration;
use std::{fs, io};

use super::{Preset, factory, is_same_name};
use crate::control::Control;
use crate::document::merge::changed_values;
use crate::document::text_file::{TextFile, ValueKind};
use crate::document::{self, DocumentError, Existing, SaveLock, quote};
use crate::names::suggestion;

const EXTENSION: &str = "preset";

#[derive(Debug, thiserror::Error)]
pub enum LibraryError {
    #[error("{}: {}", .0.display(), .1)]
    File(PathBuf, DocumentError),
    #[error("there is already a preset called \"{0}\"")]
    Taken(String),
    #[error("\"{0}\" is a factory preset; choose another name")]
    Factory(String),
    #[error("there is no preset called \"{name}\"{suggestion}; `fretshift presets` lists them")]
    Missing { name: String, suggestion: String },
    #[error("a preset needs a name")]
    Unnamed,
    #[error("this system has no folder for settings; set FRETSHIFT_CONFIG_DIR")]
    NoFolder,
}

fn at(path: &Path) -> impl Fn(io::Error) -> LibraryError {
    move |error| LibraryError::File(path.to_owned(), error.into())
}

fn in_file(path: &Path) -> impl Fn(DocumentError) -> LibraryError {
    move |error| LibraryError::File(path.to_owned(), error)
}

/// What the folder holds now.
#[derive(Debug, Default)]
pub struct Listing {
    /// Each preset with its file, sorted by name.
    pub presets: Vec<(PathBuf, Preset)>,
    /// Files that are damaged or too new. They are never written to.
    pub faults: Vec<LibraryError>,
}

/// The user's presets, and then the factory's.
fn with_factory(presets: Vec<(PathBuf, Preset)>) -> Vec<Preset> {
    presets.into_iter().map(|(_, preset)| preset).chain(factory()).collect()
}

/// Every call reads the folder anew, since other instances and the user's text editor share it.
pub struct Library {
    folder: Option<PathBuf>,
}

impl Library {
    /// The library in this configuration folder.
    #[must_use]
    pub fn new(config_folder: Option<&Path>) -> Self {
        Self { folder: config_folder.map(|folder| folder.join("presets")) }
    }

    /// The key that is written in a preset for one that a user may type, such as a control's name.
    #[must_use]
    pub fn id_of(key: &str) -> &str {
        Control::named(key).map_or(key, |control| control.id)
    }

    #[must_use]
    pub fn list(&self) -> Listing {
        let mut listing = Listing::default();
        let Some(folder) = &self.folder else { return listing };
        let mut paths: Vec<PathBuf> = match fs::read_dir(folder) {
            Ok(files) => files.flatten().map(|file| file.path()).collect(),
            Err(error) => {
                listing.faults.extend((error.kind() != io::ErrorKind::NotFound).then(|| at(folder)(error)));
                Vec::new()
            }
        };
        paths.retain(|path| {
            path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(EXTENSION))
        });
        paths.sort();
        for path in paths {
            match Preset::read(&path) {
                Ok(preset) => listing.presets.push((path, preset)),
                Err(error) => listing.faults.push(LibraryError::File(path, error)),
            }
        }
        listing.presets.sort_by_key(|(_, preset)| preset.name.to_lowercase());
        listing
    }

    /// The user's presets, and then the factory's.
    #[must_use]
    pub fn all(&self) -> Vec<Preset> {
        with_factory(self.list().presets)
    }

    fn path_of(&self, name: &str) -> Option<PathBuf> {
        self.list()
            .presets
            .into_iter()
            .find(|(_, preset)| is_same_name(&preset.name, name))
            .map(|(path, _)| path)
    }

    /// The user's or the factory's preset of this name, or else the file at this path.
    pub fn find(&self, name_or_path: &Path) -> Result<Preset, LibraryError> {
        let (name, mut listing) = (name_or_path.to_string_lossy(), self.list());
        let known = with_factory(listing.presets);
        if let Some(preset) = known.iter().find(|preset| is_same_name(&preset.name, &name)) {
            return Ok(preset.clone());
        }
        if name_or_path.exists() {
            return Preset::read(name_or_path)
                .map_err(|error| LibraryError::File(name_or_path.to_owned(), error));
        }
        // Every shell leaves smart quotes on a name, and Windows' command prompt leaves single quotes too.
        let unquoted = name.trim_matches(|c| matches!(c, '‘'..='‟' | '«' | '»' | '\''));
        if let Some(preset) = known.iter().find(|preset| is_same_name(&preset.name, unquoted)) {
            return Ok(preset.clone());
        }
        Err(why_missing(&name, &known, &mut listing.faults))
    }

    /// For each of these names that no preset has, its index and the reason. The folder is read once.
    #[must_use]
    pub fn missing(&self, names: &[&str]) -> Vec<(usize, LibraryError)> {
        if names.is_empty() {
            return Vec::new();
        }
        let Listing { presets, mut faults } = self.list();
        let known = with_factory(presets);
        let is_missing =
            |name: &str| !name.is_empty() && !known.iter().any(|preset| is_same_name(&preset.name, name));
        let missing = names.iter().enumerate().filter(|(_, name)| is_missing(name));
        missing.map(|(index, name)| (index, why_missing(name, &known, &mut faults))).collect()
    }

    /// Saving over a preset changes only the lines that differ, so its comments stay.
    pub fn save(&self, preset: &Preset, existing: Existing) -> Result<(), LibraryError> {
        let preset = Preset { name: self.usable(&preset.name)?, ..preset.clone() };
        let lock = self.lock()?;
        match self.path_of(&preset.name) {
            Some(path) if existing == Existing::Replace => {
                let saved = lock.update(&path, |old| match old {
                    Some(old) => saved_over(old, &preset),
                    None => Ok(preset.text().into()),
                });
                saved.map(drop).map_err(in_file(&path))
            }
            Some(_) => Err(LibraryError::Taken(preset.name)),
            None => self.add(&preset.name, preset.text().as_bytes()),
        }
    }

    /// Keeps two windows from taking one name, or one file, at the same instant.
    fn lock(&self) -> Result<SaveLock, LibraryError> {
        const PATIENCE: Duration = Duration::from_millis(500);
        let folder = self.folder.as_deref().and_then(Path::parent).ok_or(LibraryError::NoFolder)?;
        SaveLock::take(folder, PATIENCE).map_err(in_file(folder))
    }

    /// Writes to the first file name that nothing else has.
    fn add(&self, name: &str, bytes: &[u8]) -> Result<(), LibraryError> {
        let (folder, stem) = (self.folder.as_ref().ok_or(LibraryError::NoFolder)?, file_stem(name));
        let candidates = (1..).map(|number| {
            if number == 1 { format!("{stem}.{EXTENSION}") } else { format!("{stem}-{number}.{EXTENSION}") }
        });
        let path = candidates
            .map(|name| folder.join(name))
            .find(|path| path.symlink_metadata().is_err())
            .unwrap_or_default();
        document::write(&path, bytes, Existing::Keep).map_err(at(&path))
    }

    /// Renames the preset in a file, and changes no other line. The old file goes only once the new one is whole.
    pub fn rename(&self, path: &Path, name: &str) -> Result<(), LibraryError> {
        let lock = self.lock()?;
        let (old, name) = (Preset::read(path).map_err(in_file(path))?, self.usable(name)?);
        let renamed = |bytes: &[u8]| {
            let mut file = TextFile::decode(bytes)?;
            file.set(&file.find(|key| key == "name"), "name", Some(&quote(&name)), ValueKind::Name);
            Ok(file.bytes())
        };
        if is_same_name(&old.name, &name) {
            let saved = lock.update(path, |bytes| renamed(bytes.ok_or(DocumentError::Busy)?));
            return saved.map(drop).map_err(in_file(path));
        }
        if self.path_of(&name).is_some() {
            return Err(LibraryError::Taken(name));
        }
        let bytes = document::read_bytes(path).and_then(|bytes| renamed(&bytes)).map_err(in_file(path))?;
        self.add(&name, &bytes)?;
        self.delete(path)
    }

    pub fn delete(&self, path: &Path) -> Result<(), LibraryError> {
        fs::remove_file(path).map_err(at(path))
    }

    /// Trims a name, and refuses one that is empty or the factory's. A later release may bring a factory preset of a
    /// name that the user already has, and then the user can go on saving under it.
    fn usable(&self, name: &str) -> Result<String, LibraryError> {
        match name.trim() {
            "" => Err(LibraryError::Unnamed),
            name if factory().iter().any(|preset| is_same_name(&preset.name, name))
                && self.path_of(name).is_none() =>
            {
                Err(LibraryError::Factory(name.to_owned()))
            }
            name => Ok(name.to_owned()),
        }
    }
}

/// Why no preset has this name. If a damaged file is named after it, that file's error is taken out of `faults`.
/// Otherwise the error offers the nearest name.
fn why_missing(name: &str, known: &[Preset], faults: &mut Vec<LibraryError>) -> LibraryError {
    let stem = file_stem(name);
    let is_its_file = |fault: &LibraryError| matches!(fault, LibraryError::File(path, _) if path.file_stem() == Some(stem.as_ref()));
    match faults.iter().position(is_its_file) {
        Some(index) => faults.remove(index),
        None => LibraryError::Missing {
            suggestion: suggestion(name, known.iter().map(|preset| preset.name.as_str())),
            name: name.to_owned(),
        },
    }
}

/// A preset's file, changed to hold another. A line that already has the right value stays as it was typed.
fn saved_over(bytes: &[u8], preset: &Preset) -> Result<Vec<u8>, DocumentError> {
    let text = preset.text();
    let (old, new) = (Preset::parse(&document::decode(bytes)?)?, Preset::parse(&text)?);
    let mut file = TextFile::decode(bytes)?;
    let value_in = |preset: &Preset, id: &str| {
        preset.values.iter().rfind(|(control, _)| control.id == id).map(|(_, value)| *value)
    };
    let old_text = old.text();
    let gone = changed_values(&old_text, &text).into_iter().filter(|(_, value)| value.is_none());
    for (key, value) in changed_values("", &text).into_iter().chain(gone) {
        let (is_same, kind) = match key.as_str() {
            "name" => (old.name == new.name, ValueKind::Name),
            "category" => (old.category == new.category, ValueKind::Name),
            "format" => (false, ValueKind::Plain),
            id => (value_in(&old, id) == value_in(&new, id), ValueKind::Plain),
        };
        let lines = file.find(|other| Library::id_of(other) == key);
        if !is_same || lines.is_empty() {
            file.set(&lines, &key, value, kind);
        }
    }
    Ok(file.bytes())
}

/// A name's letters and digits, as a file name that every system takes.
fn file_stem(name: &str) -> String {
    const LONGEST: usize = 48;
    let lower = name.to_lowercase();
    let words: Vec<&str> =
        lower.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).collect();
    let stem: String = words.join("-").chars().take(LONGEST).collect();
    let is_a_windows_device =
        ["", "con", "prn", "aux", "nul", "com", "lpt"].contains(&stem.trim_end_matches(char::is_numeric));
    if is_a_windows_device { format!("preset-{stem}") } else { stem }
}
