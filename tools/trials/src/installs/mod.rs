//! Trying both ways to install as a user would, in a temporary home far from the checkout.

mod glibc;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use fretshift_testkit::host::Host;
use fretshift_testkit::measure::{Spectrum, cents, sine};
use xtask::folders::{project_folder, target_folder};
use xtask::process::{cargo, run, stdout_of};
use xtask::{app, package};

use crate::wav;

const RATE: f64 = wav::SAMPLE_RATE as f64;

pub fn try_archive(build: &package::Build) -> Result<()> {
    let (archive, home) = (package::archive(build)?, tempfile::tempdir()?);
    run(package::tar(home.path(), cfg!(windows)).arg("-xf").arg(archive))?;
    let unpacked = home.path().join(build.name());
    ensure!(
        fs::read_to_string(unpacked.join(package::LICENCES))?.contains("egui-baseview"),
        "a licence is missing"
    );
    let program = unpacked.join(app::file_name());
    if cfg!(all(target_os = "linux", target_env = "gnu")) {
        let vst3 = format!("fretshift.vst3/Contents/{}-linux/fretshift.so", build.arch);
        glibc::check(&[program.clone(), unpacked.join("fretshift.clap"), unpacked.join(vst3)])?;
    }
    try_file_commands(|| at_home(&program, home.path()), home.path())?;

    let said = stdout_of(at_home(&program, home.path()).arg("install"))?;
    let installed: Vec<PathBuf> =
        said.lines().filter_map(|line| Some(line.strip_prefix("Installed ")?.into())).collect();
    let [vst3, clap] = &installed[..] else { anyhow::bail!("two plugins should be installed: {said}") };
    ensure!(
        vst3.starts_with(home.path()) && vst3.join("Contents").is_dir(),
        "the VST3 is not installed: {said}"
    );
    // A plugin stays loaded until its host ends, and Windows removes no library that is loaded.
    run(Command::new(std::env::current_exe()?).arg("try-plugin").arg(clap))?;

    run(at_home(&program, home.path()).arg("uninstall"))?;
    ensure!(!vst3.exists() && !clap.exists(), "uninstall left a plugin");
    println!("The archive works.");
    Ok(())
}

pub fn try_plugin(clap: &Path) -> Result<()> {
    let mut host = Host::load(clap)?;
    host.set(&[("Semitones", "-12")])?;
    let hertz = Spectrum::of(&host.play_mono(&sine(220.0, 1.0, RATE))?, RATE).strongest();
    ensure!(cents(hertz, 110.0).abs() < 1.0, "the installed plugin played {hertz} Hz for 110");
    Ok(())
}

pub fn try_cargo_install() -> Result<()> {
    let home = tempfile::tempdir()?;
    // A target folder of its own, kept between runs, so that the checkout's programs are not replaced.
    let target = target_folder().join("install");
    if !target.exists() {
        reuse_builds(&target_folder().join("release"), &target.join("release"))?;
    }
    let project = snapshot(target.join("repository"))?.to_string_lossy().replace('\\', "/");
    let url = format!("file:///{}", project.trim_start_matches('/').replace('%', "%25").replace('#', "%23"));
    // Cargo takes a git checkout for unchanging, and would install the last run's program.
    run(cargo().args(["clean", "--quiet", "--release", "--workspace", "--target-dir"]).arg(&target))?;
    let mut install = cargo();
    install
        .args(["install", "--locked", "--git", &url, "fretshift-app", "--root", "."])
        .current_dir(home.path());
    run(install.arg("--target-dir").arg(target))?;
    let program = home.path().join("bin").join(app::file_name());
    try_file_commands(|| at_home(&program, home.path()), home.path())?;
    println!("`cargo install` works.");
    Ok(())
}

/// Copies a folder of builds with their times, so that cargo takes the dependencies in it for fresh.
fn reuse_builds(from: &Path, to: &Path) -> Result<()> {
    fs::create_dir_all(to)?;
    for entry in fs::read_dir(from).into_iter().flatten() {
        let entry = entry?;
        let (copy, metadata) = (to.join(entry.file_name()), entry.metadata()?);
        if metadata.is_dir() {
            reuse_builds(&entry.path(), &copy)?;
        } else {
            fs::copy(entry.path(), &copy)?;
            fs::File::options().write(true).open(copy)?.set_modified(metadata.modified()?)?;
        }
    }
    Ok(())
}

/// A repository of the project's files as they are now. The checkout itself may be shallow, or have changes.
fn snapshot(repository: PathBuf) -> Result<PathBuf> {
    if repository.exists() {
        fs::remove_dir_all(&repository)?;
    }
    fs::create_dir_all(&repository)?;
    for entry in fs::read_dir(project_folder())? {
        let (path, name) = entry.map(|entry| (entry.path(), entry.file_name()))?;
        if name != ".git" && name != "target" && !repository.starts_with(&path) {
            fretshift_install::copy(&path, &repository.join(name))?;
        }
    }
    let commit =
        "-c user.name=Fretshift -c user.email= -c commit.gpgsign=false commit --quiet --message Snapshot";
    for words in ["init --quiet", "add --all", commit] {
        run(Command::new("git").args(words.split(' ')).current_dir(&repository))?;
    }
    Ok(repository)
}

fn at_home(program: &Path, home: &Path) -> Command {
    let mut command = Command::new(program);
    command
        .current_dir(home)
        .envs(["HOME", "USERPROFILE", "LOCALAPPDATA", "FRETSHIFT_CONFIG_DIR"].map(|name| (name, home)));
    // Windows makes a 64-bit program's `CommonProgramFiles` from the second of these.
    command.envs(["CommonProgramFiles", "CommonProgramW6432"].map(|name| (name, home)));
    command
}

/// A factory preset takes an A down a tone, and a stretch takes it up an octave at twice the length.
pub fn try_file_commands(program: impl Fn() -> Command, home: &Path) -> Result<()> {
    wav::write(home.join("a.wav"), &sine(220.0, 1.0, RATE), &[1.0])?;
    let fretshift = |words: &[&str]| stdout_of(program().args(words));
    fretshift(&["render", "a.wav", "g.wav", "--preset", "D Standard"])?;
    fretshift(&["stretch", "g.wav", "long.wav", "--factor", "2", "--semitones", "12"])?;
    let rows = fretshift(&["pitch", "long.wav"])?;
    let row = rows.lines().find(|row| row.starts_with("1.50,")).context("the stretched file is too short")?;
    ensure!(row.contains(",G4,"), "the file commands gave {row} for G4");
    Ok(())
}
