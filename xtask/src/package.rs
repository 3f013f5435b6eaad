//! The archive for people with no Rust: the app, both plugins, the manual and the licences.

use std::env::consts::{ARCH, OS};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};

use crate::{app, licences, run};

pub const LICENCES: &str = "THIRD-PARTY-LICENCES.txt";

/// The folder inside the archive.
pub fn name() -> String {
    format!("fretshift-{}-{OS}-{ARCH}", env!("CARGO_PKG_VERSION"))
}

/// Packs what has been built, and gives the archive's path.
pub fn archive() -> Result<PathBuf> {
    let folder = fretshift_rig::target_folder().join("package");
    fs::create_dir_all(&folder)?;
    let staging = tempfile::tempdir_in(&folder)?;
    let contents = staging.path().join(name());
    fs::create_dir_all(contents.join("assets"))?;
    let bundles =
        ["fretshift.vst3", "fretshift.clap"].map(|name| (fretshift_rig::bundle_folder().join(name), name));
    let manual =
        ["README.md", "LICENSE", "docs", "assets/screenshot.png"].map(|name| (PathBuf::from(name), name));
    for (source, name) in bundles.into_iter().chain(manual).chain([(app::path(), app::file_name().as_str())])
    {
        fretshift_install::copy(&source, &contents.join(name))
            .with_context(|| format!("cannot copy {}", source.display()))?;
    }
    fs::write(contents.join(LICENCES), licences::notices()?)?;

    let file_name = format!("{}.{}", name(), if cfg!(windows) { "zip" } else { "tar.gz" });
    run(tar(staging.path()).args(["-acf", &file_name, &name()]))?;
    let archive = folder.join(&file_name);
    fs::rename(staging.path().join(file_name), &archive)?;
    println!("Wrote {}", archive.display());
    Ok(archive)
}

/// The system's own, working in a folder. On Windows that one knows zip, and Git's does not.
pub fn tar(folder: &Path) -> Command {
    let windows =
        std::env::var_os("SystemRoot").map(|root| Path::new(&root).join("System32").join("tar.exe"));
    let mut tar = Command::new(windows.filter(|_| cfg!(windows)).unwrap_or("tar".into()));
    tar.current_dir(folder);
    tar
}
