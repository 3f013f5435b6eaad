//! Building for another system, on Debian. Debian's own Rust comes with the standard library's source,
//! so it builds for any target with nothing to download but crates. Rustup's stays first on the path.

use std::path::PathBuf;
use std::process::Command;

use anyhow::{Result, ensure};

use crate::folders::target_folder;
use crate::process::run;
use crate::system;

const RUST: &[&str] = &["rustc-web", "cargo-web", "rust-web-src"];

pub struct Cross {
    pub triple: &'static str,
}

/// Clippy on all code as another system sees it. Nothing is linked.
pub fn lint(triple: &'static str) -> Result<()> {
    let cross = Cross::prepare(triple, &["rust-web-clippy"])?;
    let mut check = cross.cargo("check");
    // As `cargo clippy` does, which would find rustup's first.
    check.env("RUSTC_WORKSPACE_WRAPPER", "/usr/bin/clippy-driver").env("CLIPPY_ARGS", "-Dwarnings");
    run(check.args(["--workspace", "--all-targets", "--keep-going"]))
}

impl Cross {
    /// Installs Debian's Rust, and whatever else the caller needs, such as the target's linker.
    pub fn prepare(triple: &'static str, packages: &[&str]) -> Result<Self> {
        ensure!(cfg!(target_os = "linux"), "building for {triple} from here needs Debian");
        system::install(&[RUST, packages].concat())?;
        Ok(Self { triple })
    }

    /// A target folder of its own, since the compiler is another. All triples share it.
    pub fn target_folder(&self) -> PathBuf {
        target_folder().join("cross")
    }

    /// Where `debug` or `release` programs are built.
    pub fn built(&self, profile: &str) -> PathBuf {
        self.target_folder().join(self.triple).join(profile)
    }

    /// The variable that sets cargo's `LINKER` or `RUNNER` for this target.
    pub fn variable(&self, setting: &str) -> String {
        format!("CARGO_TARGET_{}_{setting}", self.triple.to_uppercase().replace('-', "_"))
    }

    /// `cargo build`, `check` or `test` for this target, to which packages and options can be added.
    pub fn cargo(&self, subcommand: &str) -> Command {
        let mut cargo = Command::new("/usr/bin/cargo");
        cargo.args([subcommand, "--locked", "-Zbuild-std=std,panic_unwind", "--target", self.triple]);
        cargo.env("RUSTC", "/usr/bin/rustc").env("RUSTDOC", "/usr/bin/rustdoc").env("RUSTC_BOOTSTRAP", "1");
        // Debugging information makes GNU's linker several times slower.
        cargo.env("CARGO_TARGET_DIR", self.target_folder()).env("CARGO_PROFILE_DEV_DEBUG", "false");
        cargo
    }
}
