//! The plugins that came with the program.

use std::path::PathBuf;

use anyhow::{Context, Result};
use fretshift_install::{Owner, install_plugins, install_plugins_for};

/// Where an archive has them.
pub fn folder() -> Result<PathBuf> {
    let program = std::env::current_exe()?;
    // A symbolic link to the program is followed, except on Windows, where that only makes the path hard to read.
    let program = if cfg!(windows) { program } else { program.canonicalize()? };
    Ok(fretshift_install::folder_of_plugins(&program))
}

/// `fretshift install`.
pub fn install(is_for_user: bool) -> Result<()> {
    let folder = folder()?;
    fretshift_install::require_plugins(&folder)
        .context("cannot install the plugins, which come with the archive, or from `cargo xtask install`")?;
    if is_for_user { install_plugins_for(Owner::User, &folder) } else { install_plugins(&folder) }
}
