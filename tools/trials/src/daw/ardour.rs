//! Running Debian's Ardour with no window and no sound card, in a temporary home.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail, ensure};
use tempfile::TempDir;

/// A run takes a few seconds, so this is reached only by one that hangs.
const TIME_LIMIT: Duration = Duration::from_secs(60);
/// Version 7 is the first whose scripts can export.
const VERSIONS: std::ops::RangeInclusive<u32> = 7..=9;

pub struct Ardour {
    version: u32,
    home: TempDir,
}

fn script_runner(version: u32) -> PathBuf {
    format!("/usr/bin/ardour{version}-lua").into()
}

impl Ardour {
    /// Installs the plugin in a new home, and has Ardour scan it.
    pub fn with_plugin(vst3: &Path) -> Result<Self> {
        let version = VERSIONS.rev().find(|&version| script_runner(version).exists());
        let version = version.context("Ardour 7 or later is not installed in /usr/bin")?;
        let ardour = Self { version, home: tempfile::tempdir()? };
        ardour
            .write(&format!(".config/ardour{version}/export/float.preset"), include_bytes!("float.preset"))?;

        let installed = ardour.home().join(".vst3/fretshift.vst3");
        fs::create_dir(ardour.home().join(".vst3"))?;
        fretshift_install::copy(vst3, &installed)
            .with_context(|| format!("cannot copy {}", vst3.display()))?;
        // Ardour trusts a scan only if it was made in a later second than the plugin's file.
        std::thread::sleep(Duration::from_millis(1100));
        let libraries = PathBuf::from(format!("/usr/lib/ardour{version}"));
        let mut scanner = Command::new(libraries.join("ardour-vst3-scanner"));
        scanner.arg("--force").arg(installed).env("LD_LIBRARY_PATH", libraries);
        ardour.run(scanner, ardour.home()).context("Ardour cannot scan the plugin")?;
        Ok(ardour)
    }

    pub fn home(&self) -> &Path {
        self.home.path()
    }

    /// Writes a file of the home, and the folders that lead to it.
    pub fn write(&self, name: &str, contents: &[u8]) -> Result<()> {
        let path = self.home().join(name);
        fs::create_dir_all(path.parent().unwrap_or(self.home()))?;
        fs::write(&path, contents).with_context(|| format!("cannot write {}", path.display()))
    }

    /// Runs Lua in a new process.
    pub fn run_script(&self, script: &str, folder: &Path) -> Result<()> {
        fs::write(folder.join("script.lua"), script)?;
        let mut command = Command::new(script_runner(self.version));
        command.arg("script.lua");
        self.run(command, folder)
    }

    fn run(&self, mut command: Command, folder: &Path) -> Result<()> {
        let log = folder.join("log.txt");
        let output = File::create(&log)?;
        command.current_dir(folder).stdin(Stdio::null()).stdout(output.try_clone()?).stderr(output);
        command.env("HOME", self.home()).env("FRETSHIFT_CONFIG_DIR", self.home().join("fretshift"));
        for name in ["XDG_CONFIG_HOME", "XDG_CACHE_HOME", "XDG_DATA_HOME", "VST3_PATH"] {
            command.env_remove(name);
        }
        // With its AVX-512 routines, Ardour 7.3 corrupts its heap in about one export in six, even with no plugin.
        // This leaves it only the flags that turn denormals off.
        command.env("ARDOUR_FPU_FLAGS", "3");
        let mut child = command.spawn().with_context(|| format!("cannot start {command:?}"))?;
        let started = Instant::now();
        while child.try_wait()?.is_none() {
            if started.elapsed() > TIME_LIMIT {
                child.kill()?;
                child.wait()?;
                bail!("Ardour hung for {TIME_LIMIT:?}, after saying:{}", last_lines(&log));
            }
            std::thread::sleep(Duration::from_millis(50));
        }
        let status = child.wait()?;
        ensure!(status.success(), "Ardour ended with {status}, after saying:{}", last_lines(&log));
        Ok(())
    }
}

/// The end of what Ardour said, without the indented lines of a backtrace.
fn last_lines(log: &Path) -> String {
    let text = fs::read(log).unwrap_or_default();
    let text = String::from_utf8_lossy(&text);
    let lines: Vec<&str> = text.lines().filter(|line| line.starts_with(|c: char| c != ' ')).collect();
    lines[lines.len().saturating_sub(10)..].iter().flat_map(|line| ["\n    ", line]).collect()
}
