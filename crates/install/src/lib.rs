//! Putting the plugins in the user's folders, and taking them out. This serves the project's own
//! programs, and is no stable API.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

/// Copies both bundles from a folder to where hosts look for them.
pub fn install_plugins(from: &Path) -> Result<()> {
    let bundles = destinations()?;
    for (name, _) in &bundles {
        ensure!(from.join(name).exists(), "there is no {name} in {}", from.display());
    }
    bundles.iter().try_for_each(|(name, folder)| install(&from.join(name), &folder.join(name)))
}

pub fn uninstall_plugins() -> Result<()> {
    destinations()?.iter().try_for_each(|(name, folder)| uninstall(&folder.join(name)))
}

/// Installs a file or a folder, and says so.
pub fn install(source: &Path, destination: &Path) -> Result<()> {
    replace(source, destination).with_context(|| format!("cannot install {}", destination.display()))?;
    println!("Installed {}", destination.display());
    Ok(())
}

/// Removes a file or a folder if it is there, and says so. Of a link, only the link goes.
pub fn uninstall(path: &Path) -> Result<()> {
    let Ok(there) = path.symlink_metadata() else {
        println!("There is no {}", path.display());
        return Ok(());
    };
    let removed = if there.is_dir() { fs::remove_dir_all(path) } else { fs::remove_file(path) };
    removed.with_context(|| format!("cannot remove {}", path.display()))?;
    println!("Removed {}", path.display());
    Ok(())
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

/// Copies a file, or a folder and all in it.
pub fn copy(source: &Path, destination: &Path) -> std::io::Result<()> {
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
