//! Putting the plugins where hosts look for them, and taking them out. This serves the project's own
//! programs, and is no stable API.

mod folders;
#[cfg(any(target_os = "macos", all(test, target_os = "linux")))]
mod quarantine;

use std::fs;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

pub use folders::{BUNDLES, Owner};

const AS_ADMINISTRATOR: &str = "in a terminal opened with \"Run as administrator\"";

/// Where an archive has the plugins that came with this program: beside it, or inside its macOS bundle.
#[must_use]
pub fn folder_of_plugins(program: &Path) -> PathBuf {
    let folder = program.parent().unwrap_or(program);
    if folder.ends_with("Contents/MacOS") { folder.with_file_name("Resources") } else { folder.to_owned() }
}

/// Fails unless both bundles are in this folder.
pub fn require_plugins(folder: &Path) -> Result<()> {
    for name in BUNDLES {
        ensure!(folder.join(name).exists(), "there is no {name} in {}", folder.display());
    }
    Ok(())
}

/// Copies both bundles from a folder to where every host looks. If that needs an administrator, it says
/// so and uses the user's own folders.
pub fn install_plugins(from: &Path) -> Result<()> {
    if !Owner::BEST.needs_administrator() {
        return install_plugins_for(Owner::BEST, from);
    }
    install_plugins_for(Owner::User, from)?;
    let [vst3, _] = Owner::BEST.folders()?;
    eprintln!(
        "These are your own folders, which some DAWs search only once you add them in their settings. \
         Every DAW searches {}, but that needs an administrator: for that, install again {AS_ADMINISTRATOR}.",
        vst3.display()
    );
    Ok(())
}

pub fn install_plugins_for(owner: Owner, from: &Path) -> Result<()> {
    require_plugins(from)?;
    BUNDLES.iter().zip(owner.bundles()?).try_for_each(|(name, bundle)| install(&from.join(name), &bundle))?;
    if owner == Owner::Everyone { remove_user_copies() } else { Ok(()) }
}

/// After an install for everyone: a host that searches both would prefer the user's, which are older.
pub fn remove_user_copies() -> Result<()> {
    Owner::User.bundles()?.iter().filter(|bundle| bundle.exists()).try_for_each(|bundle| uninstall(bundle))
}

/// Whether the bundles in this folder are the ones that are installed, for anyone.
#[must_use]
pub fn are_installed(from: &Path) -> bool {
    Owner::ALL.iter().any(|owner| owner.has_plugins(from))
}

impl Owner {
    /// Whether its folders hold the bundles that are in this one.
    #[must_use]
    pub fn has_plugins(self, from: &Path) -> bool {
        self.bundles().is_ok_and(|bundles| {
            BUNDLES
                .iter()
                .zip(bundles)
                .all(|(name, bundle)| is_copy(&from.join(name), &bundle).unwrap_or(false))
        })
    }
}

pub fn uninstall_plugins() -> Result<()> {
    for owner in Owner::ALL {
        for bundle in owner.bundles()? {
            ensure!(
                !(bundle.exists() && owner.needs_administrator()),
                "removing {} needs an administrator: uninstall again {AS_ADMINISTRATOR}",
                bundle.display()
            );
            uninstall(&bundle)?;
        }
    }
    Ok(())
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
    removed.map_err(blame_host).with_context(|| format!("cannot remove {}", path.display()))?;
    println!("Removed {}", path.display());
    Ok(())
}

/// Windows says only that access is denied.
fn blame_host(error: io::Error) -> anyhow::Error {
    const SHARING_VIOLATION: i32 = 32;
    if cfg!(windows)
        && (error.kind() == ErrorKind::PermissionDenied || error.raw_os_error() == Some(SHARING_VIOLATION))
    {
        return anyhow::Error::new(error).context("if a program has it open, close that");
    }
    error.into()
}

/// Copies beside the destination and renames. A failed copy leaves the old plugin whole, and a
/// host that has the old one loaded keeps running.
fn replace(source: &Path, destination: &Path) -> Result<()> {
    let folder = destination.parent().context("the destination has no folder")?;
    fs::create_dir_all(folder)?;
    let staging = tempfile::tempdir_in(folder)?;
    let (new, old) = (staging.path().join("new"), staging.path().join("old"));
    copy(source, &new).with_context(|| format!("cannot copy {}", source.display()))?;
    #[cfg(target_os = "macos")]
    quarantine::clear(&new).context("cannot take it out of quarantine")?;
    if destination.exists() {
        fs::rename(destination, &old).map_err(blame_host)?;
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

/// Whether all that is in a file or a folder is in another.
fn is_copy(source: &Path, copy: &Path) -> io::Result<bool> {
    if !source.is_dir() {
        return Ok(source.metadata()?.len() == copy.metadata()?.len() && fs::read(source)? == fs::read(copy)?);
    }
    fs::read_dir(source)?.try_fold(true, |is_so, entry| {
        let entry = entry?;
        Ok(is_so && is_copy(&entry.path(), &copy.join(entry.file_name()))?)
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

    #[test]
    fn another_build_of_the_same_size_does_not_count_as_installed() {
        let folder = tempfile::tempdir().unwrap();
        let (built, installed) = (folder.path().join("built"), folder.path().join("x.vst3"));
        fs::create_dir_all(built.join("Contents")).unwrap();
        fs::write(built.join("Contents/plugin"), "one").unwrap();
        replace(&built, &installed).unwrap();
        assert!(is_copy(&built, &installed).unwrap());
        fs::write(built.join("Contents/plugin"), "two").unwrap();
        assert!(!is_copy(&built, &installed).unwrap());
    }
}
