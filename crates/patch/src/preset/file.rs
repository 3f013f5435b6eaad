//! One preset, and the text of its file.

use std::fmt::Write;
use std::path::Path;

use fretshift_dsp::Settings;

use super::sound::{is_held, is_of_the_sound, with_sound};
use crate::control::{CONTROLS, Control, Patch};
use crate::document::{self, DocumentError, Entry};
use crate::names::suggestion;

/// Raise this when a stored value changes its meaning, and migrate older ones when they are read.
const FORMAT: u32 = 1;

#[derive(Clone, Debug, PartialEq)]
pub struct Preset {
    pub name: String,
    /// The heading that it is listed under. It may be empty.
    pub category: String,
    pub(super) values: Vec<(&'static Control, f32)>,
    /// Lines of its file that may not have been read as they were meant.
    pub warnings: Vec<String>,
}

impl Preset {
    /// The sound of a patch.
    #[must_use]
    pub fn of(name: &str, patch: &Patch) -> Self {
        let controls = CONTROLS.iter().filter(|control| is_of_the_sound(control));
        Self {
            name: name.to_owned(),
            category: String::new(),
            values: controls.map(|control| (control, control.get(patch))).collect(),
            warnings: Vec::new(),
        }
    }

    /// The patch with this sound. What the preset does not name goes to its default.
    #[must_use]
    pub fn applied_to(&self, patch: &Patch) -> Patch {
        let mut applied = with_sound(patch, &Patch::default());
        for &(control, value) in &self.values {
            control.set(&mut applied, if control.is_whole() { control.snap(value) } else { value });
        }
        applied
    }

    /// Its sound as a host can hold it, with all else at the default.
    #[must_use]
    pub fn sound(&self) -> Patch {
        with_sound(&Patch::default(), &self.applied_to(&Patch::default())).snapped()
    }

    /// Whether the patch has this sound, to within the steps of its controls.
    #[must_use]
    pub fn matches(&self, patch: &Patch) -> bool {
        let (applied, patch) = (self.applied_to(patch).in_whole_semitones(), &patch.in_whole_semitones());
        applied.changes_to(*patch).all(|(control, value)| {
            is_held(control) || control.snap(control.get(&applied)) == control.snap(value)
        })
    }

    /// A file that names no name is called after itself.
    pub fn read(path: &Path) -> Result<Self, DocumentError> {
        let name = path.file_stem().unwrap_or_default().to_string_lossy();
        let mut preset = Self::from_entries(&document::read(path, FORMAT)?, &name)?;
        preset.warnings.iter_mut().for_each(|warning| *warning = format!("{}: {warning}", path.display()));
        Ok(preset)
    }

    pub fn parse(text: &str) -> Result<Self, DocumentError> {
        Self::from_entries(&document::parse(text, FORMAT)?, "Unnamed")
    }

    fn from_entries(entries: &[Entry], name: &str) -> Result<Self, DocumentError> {
        if entries.is_empty() {
            return Err(DocumentError::Whole("there is no preset in the file".to_owned()));
        }
        let mut preset = Self { values: Vec::new(), ..Self::of(name, &Patch::default()) };
        for entry in entries {
            if entry.key == "name" {
                let typed = entry.name(&mut preset.warnings);
                preset.name = Some(typed.trim()).filter(|name| !name.is_empty()).unwrap_or(name).to_owned();
                continue;
            }
            if entry.key == "category" {
                preset.category = entry.name(&mut preset.warnings).trim().to_owned();
                continue;
            }
            let control = Control::named(&entry.key).ok_or_else(|| {
                let nearest = suggestion(
                    &entry.key,
                    CONTROLS.iter().map(|control| control.id).chain(["name", "category"]),
                );
                entry.error(format!("there is no control called {:?}{nearest}", entry.key))
            })?;
            let text = with_spaced_sharp(control, entry, &mut preset.warnings);
            let value = control.read(&text).map_err(|error| entry.error(error))?;
            if !is_held(control) {
                preset.values.push((control, value));
            } else if value != control.default() {
                preset
                    .warnings
                    .push(entry.warning(&format!("{} is played, so a preset leaves it off", control.name)));
            }
            preset.warnings.extend(control.caution(&text).map(|caution| entry.warning(&caution)));
        }
        let Settings { semitones, pedal_percent, .. } = preset.applied_to(&Patch::default()).settings;
        if semitones.fract() != 0.0 && pedal_percent != 100.0 {
            let entry = entries.iter().find(|entry| entry.key == "semitones");
            let told = "in the editor the fraction of Semitones goes to Fine, which Pedal does not move";
            preset.warnings.extend(entry.map(|entry| entry.warning(told)));
        }
        Ok(preset)
    }

    /// The file's text. Every control is written, so a sound does not depend on defaults.
    #[must_use]
    pub fn text(&self) -> String {
        let mut text =
            format!("# A Fretshift preset\nformat = {FORMAT}\nname = {}\n", document::quote(&self.name));
        // Writing to a string cannot fail.
        if !self.category.is_empty() {
            let _ = writeln!(text, "category = {}", document::quote(&self.category));
        }
        text.push('\n');
        for (control, value) in &self.values {
            let _ = writeln!(text, "{} = {}", control.id, control.text(*value));
        }
        text
    }
}

/// Presets are told apart by name, whatever its case and the spaces around it.
pub fn is_same_name(name: &str, other: &str) -> bool {
    name.trim().to_lowercase() == other.trim().to_lowercase()
}

/// An entry's value. In `key = F #` the `#` is a sharp, and in `key = F # the chorus` it starts a comment.
fn with_spaced_sharp(control: &Control, entry: &Entry, warnings: &mut Vec<String>) -> String {
    let (natural, sharp) = (entry.value.clone(), format!("{}#", entry.value));
    let Some(comment) = entry.comment().filter(|_| control.parse(&sharp).is_some()) else { return natural };
    if comment.is_empty() || comment.starts_with(['#', ';']) {
        return sharp;
    }
    let word = comment.split(|c: char| !c.is_alphabetic()).next().unwrap_or_default().to_lowercase();
    let scales = Control::of("scale");
    if [&word, comment].iter().any(|text| scales.parse(text).is_some())
        || ["", "m", "min", "maj", "sharp"].contains(&word.as_str())
    {
        warnings.push(entry.warning(&format!(
            "the # is taken to start a comment, so {} is {natural}; for {sharp}, write it with no space",
            control.name
        )));
    }
    natural
}
