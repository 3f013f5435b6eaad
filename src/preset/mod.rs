//! Presets: named sounds, as readable files.

mod library;

use std::fmt::Write;
use std::path::Path;

use crate::control::{CONTROLS, Control, Patch};
use crate::document::{self, DocumentError, Entry, key_of};
pub use library::{Library, LibraryError, Listing};

/// Raise this when a stored value changes its meaning, and migrate older ones when they are read.
const FORMAT: u32 = 1;
/// These belong to the set-up, not to a sound. A preset is saved without them, and leaves them alone unless it names them.
const SETUP_CONTROLS: [&str; 3] = ["bypass", "input", "response"];

#[derive(Clone, Debug, PartialEq)]
pub struct Preset {
    pub name: String,
    values: Vec<(&'static Control, f32)>,
}

impl Preset {
    /// The sound of a patch.
    #[must_use]
    pub fn of(name: &str, patch: &Patch) -> Self {
        let controls = CONTROLS.iter().filter(|control| !SETUP_CONTROLS.contains(&control.id));
        Self {
            name: name.to_owned(),
            values: controls.map(|control| (control, control.get(patch))).collect(),
        }
    }

    /// The patch with this sound. What the preset does not name goes to its default.
    #[must_use]
    pub fn applied_to(&self, patch: &Patch) -> Patch {
        let mut applied = Patch::default();
        SETUP_CONTROLS
            .map(Control::of)
            .iter()
            .for_each(|control| control.set(&mut applied, control.get(patch)));
        self.values.iter().for_each(|(control, value)| control.set(&mut applied, *value));
        applied
    }

    /// Whether the patch has this sound, to within the steps of its controls.
    #[must_use]
    pub fn matches(&self, patch: &Patch) -> bool {
        let applied = self.applied_to(patch);
        CONTROLS.iter().all(|control| control.snap(control.get(&applied)) == control.snap(control.get(patch)))
    }

    /// A file that names no name is called after itself.
    pub fn read(path: &Path) -> Result<Self, DocumentError> {
        Self::from_entries(
            &document::read(path, FORMAT)?,
            &path.file_stem().unwrap_or_default().to_string_lossy(),
        )
    }

    pub fn parse(text: &str) -> Result<Self, DocumentError> {
        Self::from_entries(&document::parse(text, FORMAT)?, "Unnamed")
    }

    fn from_entries(entries: &[Entry], name: &str) -> Result<Self, DocumentError> {
        if entries.is_empty() {
            return Err(DocumentError::Whole("there is no preset in the file".to_owned()));
        }
        let mut preset = Self { name: name.to_owned(), values: Vec::new() };
        for entry in entries {
            if entry.key == "name" {
                preset.name =
                    Some(entry.value.trim()).filter(|name| !name.is_empty()).unwrap_or(name).to_owned();
                continue;
            }
            let control =
                CONTROLS.iter().find(|control| control.id == entry.key || key_of(control.name) == entry.key);
            let control =
                control.ok_or_else(|| entry.error(format!("there is no control called {:?}", entry.key)))?;
            preset.values.push((control, control.read(&entry.value).map_err(|error| entry.error(error))?));
        }
        Ok(preset)
    }

    /// The file's text. Every control is written, so a sound does not depend on defaults.
    #[must_use]
    pub fn text(&self) -> String {
        let mut text =
            format!("# A Fretshift preset\nformat = {FORMAT}\nname = {}\n\n", document::quote(&self.name));
        for (control, value) in &self.values {
            // Writing to a string cannot fail.
            let _ = writeln!(text, "{} = {}", control.id, control.text(*value));
        }
        text
    }
}

/// The presets that come with Fretshift.
///
/// # Panics
/// If one of them does not parse, which a test rules out.
#[must_use]
pub fn factory() -> Vec<Preset> {
    let presets = include_str!("../../assets/factory.presets").split("\n---");
    presets.map(|text| Preset::parse(text).expect("factory presets are valid")).collect()
}
