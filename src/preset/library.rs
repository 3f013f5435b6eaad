//! The user's presets, one file each. A preset's name is inside its file, so any name is safe.

use std::path::{Path, PathBuf};
use std::{fs, io};

use super::{Preset, factory, is_same_name};
use crate::document::{self, DocumentError, Existing};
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

/// What the folder holds now.
#[derive(Debug, Default)]
pub struct Listing {
    /// By name.
    pub presets: Vec<(PathBuf, Preset)>,
    /// Files that are damaged or too new. They are never written to.
    pub faults: Vec<LibraryError>,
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
        self.list().presets.into_iter().map(|(_, preset)| preset).chain(factory()).collect()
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
        let (name, listing) = (name_or_path.to_string_lossy(), self.list());
        let known: Vec<Preset> =
            listing.presets.into_iter().map(|(_, preset)| preset).chain(factory()).collect();
        if let Some(preset) = known.iter().find(|preset| is_same_name(&preset.name, &name)) {
            return Ok(preset.clone());
        }
        if name_or_path.exists() {
            return Preset::read(name_or_path)
                .map_err(|error| LibraryError::File(name_or_path.to_owned(), error));
        }
        // A shell leaves smart quotes on a name, and that of Windows single ones too.
        let unquoted = name.trim_matches(|c| matches!(c, '‘'..='‟' | '«' | '»' | '\''));
        if let Some(preset) = known.iter().find(|preset| is_same_name(&preset.name, unquoted)) {
            return Ok(preset.clone());
        }
        let is_its_file = |fault: &LibraryError| matches!(fault, LibraryError::File(path, _) if path.file_stem().is_some_and(|stem| *stem == *file_stem(&name)));
        Err(listing.faults.into_iter().find(is_its_file).unwrap_or_else(|| LibraryError::Missing {
            suggestion: suggestion(&name, known.iter().map(|preset| preset.name.as_str())),
            name: name.to_string(),
        }))
    }

    pub fn save(&self, preset: &Preset, existing: Existing) -> Result<(), LibraryError> {
        let preset = Preset { name: self.usable(&preset.name)?, ..preset.clone() };
        match self.path_of(&preset.name) {
            Some(path) if existing == Existing::Replace => {
                document::write(&path, preset.text(), existing).map_err(at(&path))
            }
            Some(_) => Err(LibraryError::Taken(preset.name)),
            None => self.add(&preset),
        }
    }

    /// Writes to the first file name that nothing else has.
    fn add(&self, preset: &Preset) -> Result<(), LibraryError> {
        let (folder, stem) = (self.folder.as_ref().ok_or(LibraryError::NoFolder)?, file_stem(&preset.name));
        let candidates = (1..).map(|number| {
            if number == 1 { format!("{stem}.{EXTENSION}") } else { format!("{stem}-{number}.{EXTENSION}") }
        });
        let path = candidates
            .map(|name| folder.join(name))
            .find(|path| path.symlink_metadata().is_err())
            .unwrap_or_default();
        document::write(&path, preset.text(), Existing::Keep).map_err(at(&path))
    }

    /// Renames the preset in a file. The old file goes only once the new one is whole.
    pub fn rename(&self, path: &Path, name: &str) -> Result<(), LibraryError> {
        let old = Preset::read(path).map_err(|error| LibraryError::File(path.to_owned(), error))?;
        let new = Preset { name: self.usable(name)?, ..old.clone() };
        if is_same_name(&old.name, &new.name) {
            return document::write(path, new.text(), Existing::Replace).map_err(at(path));
        }
        self.save(&new, Existing::Keep)?;
        self.delete(path)
    }

    pub fn delete(&self, path: &Path) -> Result<(), LibraryError> {
        fs::remove_file(path).map_err(at(path))
    }

    /// A later release may bring a factory preset of a name that the user has, and the user's stays theirs.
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
