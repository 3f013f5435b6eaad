//! The archive for people with no Rust: the app, both plugins, the manual and the licences.

use std::env::consts::{ARCH, OS};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};

use crate::folders::{bundle_folder, target_folder};
use crate::process::run;
use crate::{app, licences, macos, release};

pub const LICENCES: &str = "THIRD-PARTY-LICENCES.txt";

/// What has been built, and for which system.
pub struct Build {
    pub triple: &'static str,
    pub os: &'static str,
    pub arch: &'static str,
    pub program: PathBuf,
    /// The folder that has both plugins.
    pub bundles: PathBuf,
}

impl Build {
    /// Builds for the system that this runs on.
    pub fn native() -> Result<Self> {
        let (arch, program) = if cfg!(target_os = "macos") {
            ("universal", macos::build_universal()?)
        } else {
            (ARCH, release::build_plugin_and_app().map(|()| app::path())?)
        };
        Ok(Self { triple: "host-tuple", os: OS, arch, program, bundles: bundle_folder() })
    }

    /// The folder inside the archive.
    pub fn name(&self) -> String {
        format!("fretshift-{}-{}-{}", env!("CARGO_PKG_VERSION"), self.os, self.arch)
    }
}

/// Packs what has been built, and returns the archive's path.
pub fn archive(build: &Build) -> Result<PathBuf> {
    let (name, is_zip) = (build.name(), build.os == "windows");
    let folder = target_folder().join("package");
    fs::create_dir_all(&folder)?;
    let staging = tempfile::tempdir_in(&folder)?;
    let contents = staging.path().join(&name);
    fs::create_dir_all(&contents)?;
    let bundles = fretshift_install::BUNDLES.map(|name| (build.bundles.join(name), name));
    let manual = ["README.md", "LICENSE", "docs"].map(|name| (PathBuf::from(name), name));
    let program = build.program.file_name().unwrap_or_default().to_string_lossy();
    for (source, name) in bundles.into_iter().chain(manual).chain([(build.program.clone(), &*program)]) {
        fretshift_install::copy(&source, &contents.join(name))
            .with_context(|| format!("cannot copy {}", source.display()))?;
    }
    if build.os == "macos" {
        macos::sign(&macos::write_app(&contents, &build.program, &build.bundles)?)?;
    }
    fs::write(contents.join(LICENCES), licences::notices(build.triple)?)?;

    let file_name = format!("{name}.{}", if is_zip { "zip" } else { "tar.gz" });
    run(tar(staging.path(), is_zip).args(["-acf", &file_name, &name]))?;
    let archive = folder.join(&file_name);
    fs::rename(staging.path().join(file_name), &archive)?;
    println!("Wrote {}", archive.display());
    Ok(archive)
}

/// The system's own, working in a folder. On Windows that one knows zip, and Git's does not; nor does GNU's.
pub fn tar(folder: &Path, is_zip: bool) -> Command {
    let windows =
        std::env::var_os("SystemRoot").map(|root| Path::new(&root).join("System32").join("tar.exe"));
    let mut tar = Command::new(
        windows.filter(|_| cfg!(windows)).unwrap_or(if is_zip { "bsdtar" } else { "tar" }.into()),
    );
    tar.current_dir(folder);
    tar
}
