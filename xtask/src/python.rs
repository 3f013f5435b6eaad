//! The comparison with other shifters, which is in Python, in an environment of its own.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};

use crate::folders::{project_folder, target_folder};
use crate::process::run;

fn folder() -> PathBuf {
    project_folder().join("tools").join("compare")
}

/// The environment's Python, with the packages of a requirements file installed.
fn python(requirements: &str) -> Result<PathBuf> {
    let environment = target_folder().join("python");
    let python = environment.join(if cfg!(windows) { "Scripts/python.exe" } else { "bin/python" });
    if !python.exists() {
        let mut system = Command::new(if cfg!(windows) { "python" } else { "python3" });
        run(system.args(["-m", "venv"]).arg(&environment)).context("Python 3.11 or later is needed")?;
    }
    let install = ["-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--requirement"];
    run(Command::new(&python).args(install).arg(folder().join(requirements)))?;
    Ok(python)
}

/// Paths among the options count from `started_in`.
pub fn compare(options: &[&str], started_in: &Path) -> Result<()> {
    let mut compare = Command::new(python("requirements.txt")?);
    compare.arg("-B").arg(folder().join("main.py")).arg("--target").arg(target_folder());
    run(compare.args(options).current_dir(started_in))
}

/// Formatting, lints, types and tests.
pub fn check() -> Result<()> {
    let python = python("requirements-checks.txt")?;
    let cache = target_folder().join("python").join("cache");
    ["ruff format --check --no-cache", "ruff check --no-cache", "mypy .", "unittest"].iter().try_for_each(
        |words| {
            let mut check = Command::new(&python);
            run(check
                .args(["-B", "-m"])
                .args(words.split(' '))
                .current_dir(folder())
                .env("MYPY_CACHE_DIR", &cache))
        },
    )
}
