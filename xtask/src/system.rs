//! System packages. Windows and macOS need none.

mod names;
#[cfg(test)]
mod tests;

use std::io::{self, IsTerminal};
use std::process::Command;

use anyhow::{Context, Result, bail, ensure};

use crate::process::run;
use names::{COMPARING, Family, JACK_1, JACK_1_LIBRARY, PLAYING, TESTING};

pub enum Purpose {
    Playing,
    Testing,
    Comparing,
}

/// Installs whatever is missing, with `sudo` unless run by root. Nothing is removed without the user's yes.
pub fn install_packages(purpose: Purpose) -> Result<()> {
    if !cfg!(target_os = "linux") {
        return Ok(());
    }
    let extra = match purpose {
        Purpose::Playing => &[],
        Purpose::Testing => TESTING,
        Purpose::Comparing => COMPARING,
    };
    let packages = [PLAYING, extra].concat();
    let release = std::fs::read_to_string("/etc/os-release").unwrap_or_default();
    match Family::of(&release) {
        Some(family) => {
            eprintln!("If a step fails for want of a package, run: {}", family.command(&packages));
            Ok(())
        }
        None => install(&packages.iter().map(|package| package.debian).collect::<Vec<_>>()),
    }
}

/// The same for any of Debian's packages.
pub fn install(packages: &[&str]) -> Result<()> {
    install_on(&mut ThisComputer, packages)
}

pub fn is_root() -> bool {
    ThisComputer.query(&["id", "-u"]).is_ok_and(|id| id.trim() == "0")
}

/// What installing needs of a computer, so that a test can stand in for one.
trait Computer {
    /// What a command that changes nothing prints, in English. It is an error if the command fails.
    fn query(&self, words: &[&str]) -> Result<String>;
    /// Runs `apt-get` as root.
    fn apt(&mut self, words: &[&str]) -> Result<()>;
    /// The line that the user types, or none if there is no terminal to ask at.
    fn ask(&mut self, question: &str) -> Result<Option<String>>;
}

fn install_on(computer: &mut impl Computer, packages: &[&str]) -> Result<()> {
    if computer.query(&["apt-get", "--version"]).is_err() {
        eprintln!(
            "There is no apt here. If a step fails, install the equivalents of: {}",
            packages.join(" ")
        );
        return Ok(());
    }
    let missing: Vec<&str> = packages.iter().filter_map(|package| to_install(computer, package)).collect();
    if missing.is_empty() {
        return Ok(());
    }
    eprintln!("Installing {}", missing.join(" "));
    install_missing(computer, &missing).with_context(|| format!("cannot install {}", missing.join(" ")))
}

/// The package that meets this need beside what is installed, or none if the need is met.
fn to_install<'a>(computer: &impl Computer, package: &'a str) -> Option<&'a str> {
    let is_installed = |package: &str| {
        let status = computer.query(&["dpkg-query", "--show", "--showformat=${Status}", package]);
        status.is_ok_and(|status| status.contains("ok installed"))
    };
    let of_jack_1 = JACK_1.iter().find(|(of_jack_2, _)| *of_jack_2 == package).map(|&(_, name)| name);
    let package = of_jack_1.filter(|_| is_installed(JACK_1_LIBRARY)).unwrap_or(package);
    (!is_installed(package)).then_some(package)
}

fn install_missing(computer: &mut impl Computer, packages: &[&str]) -> Result<()> {
    computer.apt(&["update"])?;
    let install = [&["install", "--no-install-recommends"], packages].concat();
    let plan = computer.query(&[&["apt-get", "--simulate"], &install[..]].concat())?;
    let removed = removed_by(&plan).join(" ");
    if removed.is_empty() {
        // With this flag apt stops if its plan has changed since.
        return computer.apt(&[&["--yes", "--no-remove"], &install[..]].concat());
    }
    let Some(answer) = computer.ask(&format!("That would remove {removed}. Go on? [y/N] "))? else {
        bail!(
            "that would remove {removed}, and there is no terminal to ask at; to allow it, run: sudo apt-get {}",
            install.join(" ")
        );
    };
    let is_yes = ["y", "yes"].contains(&answer.trim().to_lowercase().as_str());
    ensure!(is_yes, "that would remove {removed}, so nothing was installed");
    computer.apt(&[&["--yes"], &install[..]].concat())
}

/// The packages that a simulation of apt's takes away.
fn removed_by(plan: &str) -> Vec<&str> {
    let rests = plan.lines().filter_map(|line| line.strip_prefix("Remv ").or(line.strip_prefix("Purg ")));
    rests.filter_map(|rest| rest.split_whitespace().next()).collect()
}

struct ThisComputer;

impl Computer for ThisComputer {
    fn query(&self, words: &[&str]) -> Result<String> {
        let output = Command::new(words[0]).args(&words[1..]).env("LC_ALL", "C").output();
        let output = output.with_context(|| format!("cannot start {}", words[0]))?;
        let [stdout, stderr] = [&output.stdout, &output.stderr].map(|bytes| String::from_utf8_lossy(bytes));
        ensure!(output.status.success(), "`{}` failed:\n{stdout}{stderr}", words.join(" "));
        Ok(stdout.into_owned())
    }

    fn apt(&mut self, words: &[&str]) -> Result<()> {
        let mut command = Command::new(if is_root() { "env" } else { "sudo" });
        run(command.args(["DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq"]).args(words))
    }

    fn ask(&mut self, question: &str) -> Result<Option<String>> {
        if !(io::stdin().is_terminal() && io::stderr().is_terminal()) {
            return Ok(None);
        }
        eprint!("{question}");
        let mut answer = String::new();
        io::stdin().read_line(&mut answer)?;
        Ok(Some(answer))
    }
}
