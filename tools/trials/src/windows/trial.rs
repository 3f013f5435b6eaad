//! What every step under Wine works with.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};
use xtask::cross::Cross;
use xtask::process::{run, stdout_of};

use super::wine::{self, Wine};

/// A Windows user who has unpacked the archive.
pub struct Trial {
    pub cross: Cross,
    pub wine: Wine,
    pub unpacked: PathBuf,
}

impl Trial {
    pub fn program(&self) -> PathBuf {
        self.unpacked.join("fretshift.exe")
    }

    pub fn fretshift(&self, words: &[&str]) -> Command {
        let mut command = self.wine.command(self.program());
        command.args(words);
        command
    }

    /// The host of `tools/daw`.
    pub fn daw(&self, words: &[&str]) -> Command {
        let mut command = self.wine.command(self.cross.built("debug").join("fretshift-daw.exe"));
        command.args(words);
        command
    }

    pub fn screenshots(&self) -> PathBuf {
        self.cross.target_folder().join("screenshots")
    }

    /// Waits until the X window with this id shows more than a blank, and keeps a picture of it.
    pub fn photograph(&self, window: &str, name: &str) -> Result<()> {
        let picture = self.screenshots().join(format!("{name}.png"));
        wine::wait_until(&format!("{name} is drawn"), || {
            let mut import = Command::new("import");
            run(import
                .args(["-silent", "-window", window])
                .arg(&picture)
                .env("DISPLAY", self.wine.display()))?;
            let colours = stdout_of(Command::new("identify").args(["-format", "%k"]).arg(&picture))?;
            Ok(colours.trim().parse::<u32>()? > 200)
        })
    }
}

pub fn read(path: &Path) -> Result<String> {
    fs::read_to_string(path).with_context(|| format!("cannot read {}", path.display()))
}
