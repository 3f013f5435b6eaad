//! Changing a file that other windows and a text editor may be changing too.

use std::fs::{self, File, TryLockError};
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use fretshift_save::{Existing, Unfinished};

use super::DocumentError;
use super::disk::{LARGEST_BYTES, read_bytes};

const LOCK_FILE: &str = "saving.lock";

/// The sole right to save in a configuration folder, until it is dropped or the process ends.
pub struct SaveLock {
    /// None where files cannot be locked.
    _file: Option<File>,
}

impl SaveLock {
    /// Fails with [`DocumentError::Busy`] if another window or program holds the lock for longer than `patience`.
    pub fn take(folder: &Path, patience: Duration) -> Result<Self, DocumentError> {
        fs::create_dir_all(folder)?;
        let opened = File::options().write(true).create(true).truncate(false).open(folder.join(LOCK_FILE));
        // A folder that cannot be written to may still hold links to files that can.
        let Ok(file) = opened else { return Ok(Self { _file: None }) };
        let start = Instant::now();
        loop {
            match file.try_lock() {
                Ok(()) => return Ok(Self { _file: Some(file) }),
                Err(TryLockError::Error(_)) => return Ok(Self { _file: None }),
                Err(TryLockError::WouldBlock) if start.elapsed() >= patience => {
                    return Err(DocumentError::Busy);
                }
                Err(TryLockError::WouldBlock) => std::thread::sleep(Duration::from_millis(2)),
            }
        }
    }

    /// Replaces a file's bytes, which are None if it is missing, by what `edit` makes of them, and returns the new bytes.
    /// A text editor takes no lock, so if the file changes meanwhile it is left, with [`DocumentError::Busy`].
    pub fn update(
        &self,
        path: &Path,
        edit: impl FnOnce(Option<&[u8]>) -> Result<Vec<u8>, DocumentError>,
    ) -> Result<Vec<u8>, DocumentError> {
        let old = read_if_there(path)?;
        let new = edit(old.as_deref())?;
        if old.as_ref() == Some(&new) {
            return Ok(new);
        }
        if new.len() as u64 > LARGEST_BYTES {
            return Err(DocumentError::Whole("it would be larger than 1 MiB".to_owned()));
        }
        let unfinished = Unfinished::beside(&link_target(path))?;
        unfinished.file().write_all(&new)?;
        // Syncing is slow, so it comes before the last check that nobody else has changed the file.
        unfinished.file().sync_all()?;
        if read_if_there(path)? != old {
            return Err(DocumentError::Busy);
        }
        unfinished.finish(if old.is_some() { Existing::Replace } else { Existing::Keep })?;
        Ok(new)
    }
}

pub fn read_if_there(path: &Path) -> Result<Option<Vec<u8>>, DocumentError> {
    match read_bytes(path) {
        Err(DocumentError::Io(error)) if error.kind() == ErrorKind::NotFound => Ok(None),
        read => read.map(Some),
    }
}

/// Where symbolic links lead, even if no file is there now.
fn link_target(path: &Path) -> PathBuf {
    const MOST_LINKS: usize = 40;
    let next = |path: &PathBuf| Some(path.parent()?.join(fs::read_link(path).ok()?));
    std::iter::successors(Some(path.to_owned()), next).take(MOST_LINKS).last().unwrap_or_default()
}
