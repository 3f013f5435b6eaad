//! Where the text files are kept, and reading or writing a whole one.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::{fs, io};

use etcetera::BaseStrategy;
use fretshift_save::{Existing, Unfinished};

use super::encoding::{self, decode};
use super::parse::parse;
use super::{DocumentError, Entry};

/// No file of ours comes near this size.
pub(super) const LARGEST_BYTES: u64 = 1 << 20;

/// The folder that plugin, app and command line share. `FRETSHIFT_CONFIG_DIR` moves it.
#[must_use]
pub fn config_folder() -> Option<PathBuf> {
    std::env::var_os("FRETSHIFT_CONFIG_DIR").map(PathBuf::from).or_else(|| {
        let system = etcetera::base_strategy::choose_native_strategy().ok()?;
        // macOS keeps its Preferences folder for the system's own property lists.
        Some(
            if cfg!(target_os = "macos") { system.data_dir() } else { system.config_dir() }.join("fretshift"),
        )
    })
}

/// The entries of a file whose format is `format` or older. A file that names none is taken as current.
pub fn read(path: &Path, format: u32) -> Result<Vec<Entry>, DocumentError> {
    let bytes = read_bytes(path)?;
    let (entries, is_code_page) = (parse(&decode(&bytes)?, format)?, encoding::is_code_page(&bytes));
    Ok(entries.into_iter().map(|entry| entry.in_code_page(is_code_page)).collect())
}

pub fn read_bytes(path: &Path) -> Result<Vec<u8>, DocumentError> {
    let metadata = fs::metadata(path)?;
    if !metadata.is_file() || metadata.len() > LARGEST_BYTES {
        return Err(DocumentError::Whole("this is not a small text file".to_owned()));
    }
    Ok(fs::read(path)?)
}

/// Writes beside the file and renames, so that it is either whole or as it was.
pub fn write(path: &Path, contents: impl AsRef<[u8]>, existing: Existing) -> io::Result<()> {
    fs::create_dir_all(path.parent().unwrap_or(Path::new(".")))?;
    let unfinished = Unfinished::beside(path)?;
    unfinished.file().write_all(contents.as_ref())?;
    unfinished.finish(existing)
}
