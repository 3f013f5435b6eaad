//! A file that is written under another name, and renamed once it is whole.
//! This serves the project's own programs, and is no stable API.

#![forbid(unsafe_code)]

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use tempfile::NamedTempFile;

/// What becomes of a file that is already there.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Existing {
    Replace,
    Keep,
}

/// Every unfinished file of this process.
static UNFINISHED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

fn unfinished() -> MutexGuard<'static, Vec<PathBuf>> {
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Deletes all unfinished files, for a process that is about to end. Whoever starts another waits for ever.
pub fn discard_unfinished() {
    let paths = unfinished();
    paths.iter().for_each(|path| drop(fs::remove_file(path)));
    std::mem::forget(paths);
}

/// Takes a path off the list when it is dropped.
struct Listed(PathBuf);

impl Drop for Listed {
    fn drop(&mut self) {
        unfinished().retain(|path| *path != self.0);
    }
}

/// Dropping it deletes the file.
pub struct Unfinished {
    file: NamedTempFile,
    destination: PathBuf,
    _listed: Listed,
}

impl Unfinished {
    pub fn beside(destination: &Path) -> io::Result<Self> {
        // A link stays a link: what it points to is replaced.
        let destination = fs::canonicalize(destination).or_else(|_| std::path::absolute(destination))?;
        let mut paths = unfinished();
        // Made as any other file is, where the usual temporary one is private to its owner.
        let create = |path: &Path| File::options().read(true).write(true).create_new(true).open(path);
        let file = tempfile::Builder::new()
            .prefix(".fretshift-")
            .suffix(".part")
            .make_in(destination.parent().unwrap_or(&destination), create)?;
        paths.push(file.path().to_owned());
        Ok(Self { _listed: Listed(file.path().to_owned()), file, destination })
    }

    #[must_use]
    pub fn file(&self) -> &File {
        self.file.as_file()
    }

    pub fn finish(self, existing: Existing) -> io::Result<()> {
        if let Ok(old) = fs::metadata(&self.destination) {
            // Some file systems have no permissions to keep.
            let _ = self.file.as_file().set_permissions(old.permissions());
        }
        self.file.as_file().sync_all()?;
        match existing {
            Existing::Replace => self.file.persist(&self.destination),
            Existing::Keep => self.file.persist_noclobber(&self.destination),
        }?;
        Ok(())
    }
}
