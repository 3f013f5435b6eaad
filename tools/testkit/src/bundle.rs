//! Where the built plugin is.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::OnceLock;

#[must_use]
pub fn project_folder() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).ancestors().nth(2).expect("the test kit is in the project's tools")
}

#[must_use]
pub fn target_folder() -> PathBuf {
    project_folder().join(std::env::var_os("CARGO_TARGET_DIR").unwrap_or("target".into()))
}

/// Where `cargo xtask bundle` puts the bundles.
#[must_use]
pub fn bundle_folder() -> PathBuf {
    target_folder().join("bundled")
}

/// The release bundle, rebuilt first so that no test runs against a stale one.
///
/// # Panics
/// If the build fails.
pub fn built_clap() -> &'static Path {
    static BUILT: OnceLock<PathBuf> = OnceLock::new();
    BUILT.get_or_init(|| {
        // Its parent has built it, and other tests have it loaded.
        if crate::isolate::is_isolated() {
            return bundle_folder().join("fretshift.clap");
        }
        let mut cargo = Command::new(env!("CARGO"));
        cargo.args(["xtask", "bundle", "fretshift", "--release"]).current_dir(project_folder());
        let output = cargo.output().expect("cargo starts");
        assert!(output.status.success(), "bundling failed:\n{}", String::from_utf8_lossy(&output.stderr));
        bundle_folder().join("fretshift.clap")
    })
}
