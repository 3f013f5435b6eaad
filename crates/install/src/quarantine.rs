//! macOS marks each file of a download, copies keep the mark, and a DAW refuses a plugin that has it.

use std::path::Path;
use std::{fs, io};

/// Elsewhere only tests set it, and Linux wants the prefix.
const MARK: &str =
    if cfg!(target_os = "macos") { "com.apple.quarantine" } else { "user.com.apple.quarantine" };

/// Takes the mark off a file, or a folder and all in it.
pub fn clear(path: &Path) -> io::Result<()> {
    // A disk that keeps no attributes cannot say, and has no mark.
    if matches!(xattr::get(path, MARK), Ok(Some(_))) {
        xattr::remove(path, MARK)?;
    }
    if path.is_dir() { fs::read_dir(path)?.try_for_each(|entry| clear(&entry?.path())) } else { Ok(()) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_part_of_a_downloaded_bundle_keeps_its_mark() {
        let folder = tempfile::tempdir().unwrap();
        let parts = ["x.vst3", "x.vst3/Contents", "x.vst3/Contents/x"].map(|name| folder.path().join(name));
        fs::create_dir_all(&parts[1]).unwrap();
        fs::write(&parts[2], "").unwrap();
        fs::write(parts[1].join("unmarked"), "").unwrap();
        parts.iter().for_each(|part| xattr::set(part, MARK, b"0083;").unwrap());
        clear(&parts[0]).unwrap();
        parts.iter().for_each(|part| assert_eq!(xattr::get(part, MARK).unwrap(), None, "{part:?}"));
    }
}
