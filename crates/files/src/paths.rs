//! Paths as a user writes and reads them.

use std::path::Path;

/// Whether a path is `-`, which stands for standard input or output.
#[must_use]
pub fn is_standard(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// A file's name for a message of one line.
#[must_use]
pub fn name_of(path: &Path) -> String {
    let escape = |c: char| if c.is_control() { c.escape_default().to_string() } else { c.to_string() };
    path.to_string_lossy().chars().map(escape).collect()
}
