//! System packages. Windows and macOS need none.

use std::process::Command;

use anyhow::{Context, Result};

use crate::run;

/// Debian's names for the linker, the audio libraries, and what the editor loads.
const PLAYING: &[&str] = &[
    "gcc",
    "libc6-dev",
    "pkg-config",
    "libasound2-dev",
    "libjack-jackd2-dev",
    "libegl1",
    "libgl1",
    "libx11-xcb1",
    "libxcursor1",
    "libxkbcommon-x11-0",
];
/// A screen, a software renderer, a pointer, a sound server and a terminal, for the tests that use real ones.
const TESTING: &[&str] = &["libgl1-mesa-dri", "xvfb", "xdotool", "jackd2", "bsdutils", "python3-venv"];
const COMPARING: &[&str] = &["python3-venv", "rubberband-cli", "librubberband2"];

pub enum Purpose {
    Playing,
    Testing,
    Comparing,
}

/// Installs whatever is missing, with `sudo` unless run by root.
pub fn install_packages(purpose: Purpose) -> Result<()> {
    if !cfg!(target_os = "linux") {
        return Ok(());
    }
    let extra = match purpose {
        Purpose::Playing => &[],
        Purpose::Testing => TESTING,
        Purpose::Comparing => COMPARING,
    };
    install(&[PLAYING, extra].concat())
}

/// The same for any of Debian's packages.
pub fn install(packages: &[&str]) -> Result<()> {
    if stdout(Command::new("apt-get").arg("--version")).is_none() {
        eprintln!(
            "There is no apt here. If a step fails, install the equivalents of: {}",
            packages.join(" ")
        );
        return Ok(());
    }
    let missing: Vec<&str> = packages.iter().copied().filter(|package| !is_installed(package)).collect();
    if missing.is_empty() {
        return Ok(());
    }
    eprintln!("Installing {}", missing.join(" "));
    run(apt().arg("update"))
        .and_then(|()| run(apt().args(["install", "--yes", "--no-install-recommends"]).args(&missing)))
        .with_context(|| format!("cannot install {}", missing.join(" ")))
}

fn is_installed(package: &str) -> bool {
    let status = stdout(Command::new("dpkg-query").args(["--show", "--showformat=${Status}", package]));
    status.is_some_and(|status| status.contains("ok installed"))
}

pub fn is_root() -> bool {
    stdout(Command::new("id").arg("-u")).is_some_and(|id| id.trim() == "0")
}

fn apt() -> Command {
    let mut command = Command::new(if is_root() { "env" } else { "sudo" });
    command.args(["DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq"]);
    command
}

fn stdout(command: &mut Command) -> Option<String> {
    command.output().ok().map(|output| String::from_utf8_lossy(&output.stdout).into_owned())
}
