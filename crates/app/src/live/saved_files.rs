//! The three files in which the app keeps its set-up, its sound and its foot control. Other windows and a text
//! editor share them, so a save makes only this window's changes, to what the file holds by then.

#[cfg(test)]
mod tests;

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use fretshift_patch::control::Patch;
use fretshift_patch::document::merge::merge_values;
use fretshift_patch::document::text_file::TextFile;
use fretshift_patch::document::{DocumentError, SaveLock, decode, read_if_there};
use fretshift_patch::foot::FootLink;
use fretshift_patch::foot::merge::{FootBase, FootState};
use fretshift_patch::preset::{Library, Preset};

use super::controls::Controls;
use super::setup::Setup;

/// Another window's save is over in a moment, so it is no problem until it has held up this many of ours.
const BUSY_SAVES: u32 = 3;

#[derive(Clone, Copy)]
enum File {
    Setup,
    Sound,
    Foot,
}

impl File {
    const ALL: [Self; 3] = [Self::Setup, Self::Sound, Self::Foot];

    fn name(self) -> &'static str {
        match self {
            Self::Setup => "app-setup.txt",
            Self::Sound => "app-sound.preset",
            Self::Foot => "app-foot-control.txt",
        }
    }
}

/// What was read. A file that is missing or damaged leaves its defaults.
pub struct Restored {
    pub setup: Setup,
    pub controls: Arc<Controls>,
    /// The warnings from reading the sound's preset.
    pub warnings: Vec<String>,
}

/// What is wrong with each file, in the order of [`File::ALL`].
#[derive(Default)]
struct Problems {
    messages: [Option<String>; 3],
    busy_saves: [u32; 3],
}

impl Problems {
    /// Notes how reading a file went, and returns what was read.
    fn of_reading<T>(&mut self, file: File, path: &Path, read: Result<T, DocumentError>) -> Option<T> {
        self.messages[file as usize] = read.as_ref().err().map(|error| {
            format!("{}: {error}. Changes are not saved until it is mended or removed", path.display())
        });
        read.ok()
    }

    fn of_saving<T>(&mut self, file: File, path: &Path, saved: Result<T, DocumentError>) -> Option<T> {
        let busy_saves = &mut self.busy_saves[file as usize];
        *busy_saves = if matches!(saved, Err(DocumentError::Busy)) { *busy_saves + 1 } else { 0 };
        match saved {
            Err(DocumentError::Busy) if *busy_saves < BUSY_SAVES => None,
            Err(error @ (DocumentError::Busy | DocumentError::Io(_))) => {
                self.messages[file as usize] = Some(format!("cannot save {}: {error}", path.display()));
                None
            }
            saved => self.of_reading(file, path, saved),
        }
    }
}

/// The set-up and the sound, as this program would write them.
struct Texts {
    setup: String,
    sound: String,
}

pub struct SavedFiles {
    /// With none, nothing is read or saved.
    folder: Option<PathBuf>,
    /// The set-up and the sound as this window had them when it last read or saved them.
    bases: Texts,
    foot: FootBase,
    /// A changed text of the foot control that was found at the last check. It is not used until the next check finds
    /// it again, since a text editor may be half way through writing it.
    foot_glimpse: Option<String>,
    foot_warnings: Vec<String>,
    problems: Problems,
}

impl SavedFiles {
    pub fn open(folder: Option<&Path>) -> (Self, Restored) {
        let (mut setup, mut patch, mut warnings) = (Setup::default(), Patch::default(), Vec::new());
        let (mut problems, mut foot_text) = (Problems::default(), String::new());
        for (file, path) in File::ALL.into_iter().filter_map(|file| Some((file, folder?.join(file.name())))) {
            let read = path.exists().then(|| match file {
                File::Setup => Setup::read(&path, &mut patch).map(|read| setup = read),
                File::Sound => Preset::read(&path)
                    .map(|sound| (patch, warnings) = (sound.applied_to(&patch), sound.warnings)),
                File::Foot => read_text(&path).map(|text| foot_text = text.unwrap_or_default()),
            });
            problems.of_reading(file, &path, read.transpose());
        }
        let controls = Controls::new(&patch);
        controls.foot.load(&foot_text, &Library::new(folder));
        let mut files = Self {
            folder: folder.map(Path::to_owned),
            bases: texts(&setup, &patch),
            foot: FootBase::new(&controls.foot, foot_text),
            foot_glimpse: None,
            foot_warnings: Vec::new(),
            problems,
        };
        files.check_foot(&controls.foot);
        (files, Restored { setup, controls, warnings })
    }

    /// The name of each file that cannot be read or saved, and why.
    pub fn problems(&self) -> Vec<(&'static str, String)> {
        let files = File::ALL.into_iter().zip(&self.problems.messages);
        files.filter_map(|(file, message)| Some((file.name(), message.clone()?))).collect()
    }

    /// The problems, and then what is wrong with lines of foot control.
    pub fn messages(&self) -> Vec<String> {
        self.problems.messages.iter().flatten().chain(&self.foot_warnings).cloned().collect()
    }

    /// Saves what this window has changed, and takes up the foot control that others have. What cannot be saved
    /// now is tried again at the next call. It waits for another window's save no longer than `patience` a file.
    pub fn save(&mut self, setup: &Setup, controls: &Controls, patience: Duration) {
        let Some(folder) = self.folder.clone() else { return };
        let lock = || SaveLock::take(&folder, patience);
        let (now, bases) = (texts(setup, &controls.patch()), &mut self.bases);
        for (file, ours, base) in
            [(File::Setup, now.setup, &mut bases.setup), (File::Sound, now.sound, &mut bases.sound)]
        {
            let path = folder.join(file.name());
            if ours != *base {
                let saved =
                    lock().and_then(|lock| lock.update(&path, |theirs| merge(file, base, &ours, theirs)));
                self.problems.of_saving(file, &path, saved).inspect(|_| *base = ours);
            } else if self.problems.messages[file as usize].is_some() {
                let read = read_text(&path).and_then(|text| text.map_or(Ok(()), |text| check(file, &text)));
                self.problems.of_reading(file, &path, read);
            }
        }
        let (ours, path) = (FootState::of(&controls.foot), folder.join(File::Foot.name()));
        if self.foot.is_saved(&ours) {
            return self.follow_foot_from(ours, &controls.foot);
        }
        let saved =
            lock().and_then(|lock| decode(&lock.update(&path, |theirs| self.foot.merge(&ours, theirs))?));
        if let Some(text) = self.problems.of_saving(File::Foot, &path, saved) {
            self.take_up_foot(text, ours, &controls.foot, &path);
        }
    }

    /// Saves for the last time, and returns why a file was not saved.
    pub fn close(&mut self, setup: &Setup, controls: &Controls) -> Vec<String> {
        const PATIENCE: Duration = Duration::from_millis(300);
        (0..BUSY_SAVES).for_each(|_| self.save(setup, controls, PATIENCE));
        self.problems.messages.iter().flatten().cloned().collect()
    }

    /// Takes up foot control that has changed on disk, and saves nothing.
    pub fn follow_foot(&mut self, link: &FootLink) {
        self.follow_foot_from(FootState::of(link), link);
    }

    /// A new text counts once two calls have found it. A file that has gone changes nothing.
    fn follow_foot_from(&mut self, ours: FootState, link: &FootLink) {
        let Some(path) = self.folder.as_ref().map(|folder| folder.join(File::Foot.name())) else { return };
        let text = self.problems.of_reading(File::Foot, &path, read_text(&path)).flatten();
        let text = text.filter(|text| text != self.foot.text());
        let is_steady = std::mem::replace(&mut self.foot_glimpse, text.clone()) == text;
        if let Some(text) = text.filter(|_| is_steady) {
            self.take_up_foot(text, ours, link, &path);
        }
    }

    fn take_up_foot(&mut self, text: String, ours: FootState, link: &FootLink, path: &Path) {
        let taken = self.foot.take_up(text, ours, link, &Library::new(self.folder.as_deref()));
        if self.problems.of_reading(File::Foot, path, taken) == Some(true) {
            self.check_foot(link);
        }
    }

    /// Finds the damaged lines, and the presets of the set list that this computer lacks.
    fn check_foot(&mut self, link: &FootLink) {
        let Some(folder) = &self.folder else { return };
        let (control, path) = (link.get(), folder.join(File::Foot.name()));
        let names: Vec<&str> = control.set_list.0.iter().map(|slot| slot.name.as_str()).collect();
        let missing = Library::new(Some(folder)).missing(&names).into_iter().map(|(index, error)| {
            let has_copy = control.set_list.sound(index).is_some();
            let outcome = if has_copy { "plays its saved copy" } else { "does nothing" };
            format!("preset {} {outcome}: {error}", index + 1)
        });
        let messages = control.damage.messages.iter().cloned().chain(missing);
        self.foot_warnings = messages.map(|message| format!("{}: {message}", path.display())).collect();
    }
}

fn texts(setup: &Setup, patch: &Patch) -> Texts {
    Texts { setup: setup.text(patch), sound: Preset::of("Last sound", patch).text() }
}

fn read_text(path: &Path) -> Result<Option<String>, DocumentError> {
    read_if_there(path)?.map(|bytes| decode(&bytes)).transpose()
}

/// Whether the set-up or the sound can be read.
fn check(file: File, text: &str) -> Result<(), DocumentError> {
    match file {
        File::Setup => Setup::check(text),
        _ => Preset::parse(text).map(drop),
    }
}

/// The set-up's bytes or the sound's, with this window's changes. A missing file gets all that the window has.
fn merge(file: File, base: &str, ours: &str, theirs: Option<&[u8]>) -> Result<Vec<u8>, DocumentError> {
    let Some(theirs) = theirs else { return Ok(ours.into()) };
    check(file, &decode(theirs)?)?;
    let mut lines = TextFile::decode(theirs)?;
    merge_values(
        base,
        ours,
        &mut lines,
        if matches!(file, File::Sound) { Library::id_of } else { |key| key },
    );
    Ok(lines.bytes())
}
