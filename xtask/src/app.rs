//! The built live app.

use std::path::PathBuf;
use std::process::Command;

use anyhow::{Context, Result};

use crate::folders::target_folder;
use crate::process::run;

pub fn file_name() -> String {
    format!("fretshift{}", std::env::consts::EXE_SUFFIX)
}

pub fn path() -> PathBuf {
    target_folder().join("release").join(file_name())
}

/// Beside cargo's own programs, which are on the path of whoever built this.
pub fn installed_path() -> Result<PathBuf> {
    let cargo_home = std::env::var_os("CARGO_HOME")
        .map(PathBuf::from)
        .or_else(|| Some(std::env::home_dir()?.join(".cargo")));
    Ok(cargo_home.context("there is no home folder")?.join("bin").join(file_name()))
}

/// Whether there is a display to show it on and a device to play through. If not, this says which is missing.
pub fn can_play() -> bool {
    if cfg!(target_os = "linux") && std::env::var_os("DISPLAY").is_none_or(|display| display.is_empty()) {
        eprintln!("There is no display for the app.");
        return false;
    }
    Command::new(path()).args(["devices", "--check"]).status().is_ok_and(|status| status.success())
}

pub fn open() -> Result<()> {
    run(&mut Command::new(path()))
}
