//! The three files in which the app keeps its set-up, its sound and its foot control.

use std::path::{Path, PathBuf};

use fretshift::control::Patch;
use fretshift::document::{self, DocumentError, Existing};
use fretshift::preset::Preset;

use super::setup::Setup;

const SETUP_FILE: &str = "app-setup.txt";
const SOUND_FILE: &str = "app-sound.preset";
const FOOT_FILE: &str = "app-foot-control.txt";

/// What was read. A file that is missing or damaged leaves its defaults.
#[derive(Default)]
pub struct Restored {
    pub setup: Setup,
    pub patch: Patch,
    /// Those of the sound's preset.
    pub warnings: Vec<String>,
    pub foot_text: String,
}

/// Each array is in the order set-up, sound, foot control.
pub struct SavedFiles {
    /// None if saving would overwrite a file that could not be read.
    paths: [Option<PathBuf>; 3],
    /// What they hold, as the app would write it.
    texts: [String; 3],
    /// What went wrong with them.
    pub notice: Option<String>,
}

impl SavedFiles {
    pub fn open(folder: Option<&Path>) -> (Self, Restored) {
        let (mut restored, mut notice) = (Restored::default(), None);
        let Restored { setup, patch, warnings, foot_text } = &mut restored;
        let mut load = |name: &str, read: &mut dyn FnMut(&Path) -> Result<(), DocumentError>| {
            let path = folder?.join(name);
            match path.exists().then(|| read(&path)) {
                Some(Err(error)) => {
                    notice = Some(format!(
                        "{}: {error}. Changes are not saved until it is mended or removed",
                        path.display()
                    ));
                    None
                }
                _ => Some(path),
            }
        };
        let paths = [
            load(SETUP_FILE, &mut |path| Setup::read(path, patch).map(|read| *setup = read)),
            load(SOUND_FILE, &mut |path| {
                Preset::read(path)
                    .map(|sound| (*patch, *warnings) = (sound.applied_to(patch), sound.warnings))
            }),
            load(FOOT_FILE, &mut |path| {
                document::decode(&document::read_bytes(path)?).map(|text| *foot_text = text)
            }),
        ];
        (Self { paths, texts: Default::default(), notice }, restored)
    }

    pub fn foot_path(&self) -> Option<&Path> {
        self.paths[2].as_deref()
    }

    /// Takes these texts as what the files hold, without writing them.
    pub fn mark_saved(&mut self, texts: [String; 3]) {
        self.texts = texts;
    }

    /// Writes only what has changed, so that a file which was typed by hand stays as it is until then.
    pub fn save(&mut self, texts: [String; 3]) {
        for ((path, text), saved) in
            self.paths.iter().zip(texts).zip(&mut self.texts).filter(|((_, text), saved)| text != *saved)
        {
            if let Some((path, Err(error))) =
                path.as_ref().map(|path| (path, document::write(path, &text, Existing::Replace)))
            {
                self.notice = Some(format!("cannot save {}: {error}", path.display()));
            } else {
                *saved = text;
            }
        }
    }
}
