//! Where the project and its builds are.

use std::path::{Path, PathBuf};

#[must_use]
pub fn project_folder() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("xtask is in the project's folder")
}

#[must_use]
pub fn target_folder() -> PathBuf {
    project_folder().join(std::env::var_os("CARGO_TARGET_DIR").unwrap_or("target".into()))
}

/// Where the VST3 and the CLAP are bundled.
#[must_use]
pub fn bundle_folder() -> PathBuf {
    target_folder().join("bundled")
}
