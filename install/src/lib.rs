//! Copying the bundles and the app to the user's folders.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

pub fn install() -> Result<()> {
    let bundles = destinations()?.map(|(name, folder)| (fretshift_rig::bundle_folder().join(name), folder));
    for (source, folder) in bundles.into_iter().chain([(crate::app::path(), program_folder()?)]) {
        let destination = folder.join(source.file_name().unwrap_or_default());
        replace(&source, &destination)
            .with_context(|| format!("cannot install {}", destination.display()))?;
        println!("Installed {}", destination.display());
    }
    Ok(())
}

/// Cargo's own, which is on the path of whoever built this.
fn program_folder() -> Result<PathBuf> {
    let cargo_home = std::env::var_os("CARGO_HOME")
        .map(PathBuf::from)
        .or_else(|| Some(std::env::home_dir()?.join(".cargo")));
    Ok(cargo_home.context("there is no home folder")?.join("bin"))
}

/// Each bundle, and the per-user folder that its standard names.
fn destinations() -> Result<[(&'static str, PathBuf); 2]> {
    let home = std::env::home_dir().context("there is no home folder")?;
    let [vst3, clap] = if cfg!(target_os = "windows") {
        let local = std::env::var_os("LOCALAPPDATA")
            .map(PathBuf::from)
            .context("there is no local application data folder")?;
        ["VST3", "CLAP"].map(|format| local.join("Programs").join("Common").join(format))
    } else if cfg!(target_os = "macos") {
        ["VST3", "CLAP"].map(|format| home.join("Library/Audio/Plug-Ins").join(format))
    } else {
        [".vst3", ".clap"].map(|format| home.join(format))
    };
    Ok([("fretshift.vst3", vst3), ("fretshift.clap", clap)])
}

/// Copies beside the destination and renames. A failed copy leaves the old plugin whole, and a
/// host that has the old one loaded keeps running.
fn replace(source: &Path, destination: &Path) -> Result<()> {
    let folder = destination.parent().context("the destination has no folder")?;
    fs::create_dir_all(folder)?;
    let staging = tempfile::tempdir_in(folder)?;
    let (new, old) = (staging.path().join("new"), staging.path().join("old"));
    copy(source, &new).with_context(|| format!("cannot copy {}", source.display()))?;
    if destination.exists() {
        fs::rename(destination, &old)?;
    }
    fs::rename(&new, destination).inspect_err(|_| drop(fs::rename(&old, destination)))?;
    Ok(())
}

fn copy(source: &Path, destination: &Path) -> std::io::Result<()> {
    if !source.is_dir() {
        return fs::copy(source, destination).map(drop);
    }
    fs::create_dir(destination)?;
    fs::read_dir(source)?.try_for_each(|entry| {
        let entry = entry?;
        copy(&entry.path(), &destination.join(entry.file_name()))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn installing_replaces_the_old_bundle_whole_or_not_at_all() {
        let folder = tempfile::tempdir().unwrap();
        let (built, installed) = (folder.path().join("built"), folder.path().join("plugins/x.vst3"));
        fs::create_dir_all(&installed).unwrap();
        fs::write(installed.join("old"), "old").unwrap();

        assert!(replace(&built, &installed).is_err());
        assert!(installed.join("old").exists());

        fs::create_dir_all(built.join("Contents")).unwrap();
        fs::write(built.join("Contents/new"), "new").unwrap();
        replace(&built, &installed).unwrap();
        assert!(installed.join("Contents/new").exists() && !installed.join("old").exists());
        assert_eq!(fs::read_dir(folder.path().join("plugins")).unwrap().count(), 1);
    }
}
