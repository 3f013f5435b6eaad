//! Where hosts look for plugins.

use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

pub const BUNDLES: [&str; 2] = ["fretshift.vst3", "fretshift.clap"];

/// Whose plugin folders.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Owner {
    User,
    /// Used only on Windows, where many DAWs search no VST3 folder but this one.
    Everyone,
}

impl Owner {
    /// The one whose folders every DAW searches.
    pub const BEST: Self = if cfg!(windows) { Self::Everyone } else { Self::User };
    pub(crate) const ALL: &[Self] = if cfg!(windows) { &[Self::User, Self::Everyone] } else { &[Self::User] };

    /// The folders that the VST3 and CLAP standards name.
    pub fn folders(self) -> Result<[PathBuf; 2]> {
        let named = |variable: &str| {
            std::env::var_os(variable).map(PathBuf::from).with_context(|| format!("{variable} is not set"))
        };
        let home = || std::env::home_dir().context("there is no home folder");
        let (parent, names) = match self {
            Self::Everyone => (named("COMMONPROGRAMFILES")?, ["VST3", "CLAP"]),
            Self::User if cfg!(windows) => {
                (named("LOCALAPPDATA")?.join("Programs").join("Common"), ["VST3", "CLAP"])
            }
            Self::User if cfg!(target_os = "macos") => {
                (home()?.join("Library/Audio/Plug-Ins"), ["VST3", "CLAP"])
            }
            Self::User => (home()?, [".vst3", ".clap"]),
        };
        Ok(names.map(|name| parent.join(name)))
    }

    /// Where the two bundles go.
    pub(crate) fn bundles(self) -> Result<[PathBuf; 2]> {
        let folders = self.folders()?;
        Ok([0, 1].map(|format| folders[format].join(BUNDLES[format])))
    }

    /// Whether these folders are closed to this process.
    #[must_use]
    pub fn needs_administrator(self) -> bool {
        self == Self::Everyone && self.folders().iter().flatten().any(|folder| is_closed(folder))
    }
}

/// Only trying tells, since Windows keeps permissions in lists that a folder's attributes do not show.
fn is_closed(folder: &Path) -> bool {
    let nearest = folder.ancestors().find(|folder| folder.exists()).unwrap_or(folder);
    let probe = nearest.join(format!(".fretshift-{}", std::process::id()));
    let made = std::fs::create_dir(&probe).and_then(|()| std::fs::remove_dir(&probe));
    made.is_err_and(|error| error.kind() == ErrorKind::PermissionDenied)
}
