//! `cargo xtask try-windows`: building for Windows on Debian, and using the result under Wine.

mod app;
mod card;
mod files;
mod installing;
mod plugins;
mod trial;
mod wine;

use std::fs;
use std::process::Command;

use anyhow::{Result, bail, ensure};
use xtask::cross::Cross;
use xtask::package::{self, Build};
use xtask::process::{run, stdout_of};
use xtask::release::{APP, PLUGIN};
use xtask::system;

use trial::{Trial, read};
use wine::Wine;

const TRIPLE: &str = "x86_64-pc-windows-gnu";
/// The linker, Wine, ALSA's way into JACK, a tar that knows zip, and ways to find windows and take screenshots.
const PACKAGES: &[&str] = &[
    "gcc-mingw-w64-x86-64",
    "wine",
    "wine64",
    "libasound2-plugins",
    "libarchive-tools",
    "imagemagick",
    "x11-utils",
];
/// All but the programs that run cargo and apt.
const WORKSPACE: [&str; 5] = ["--workspace", "--exclude", "xtask", "--exclude", "fretshift-trials"];

type Step = fn(&Trial) -> Result<()>;

/// Each starts and ends with no plugin installed.
const STEPS: [(&str, Step); 10] = [
    ("libraries", try_libraries),
    ("install", installing::try_as_administrator),
    ("user-install", installing::try_as_user),
    ("plugins", plugins::try_playing),
    ("editors", plugins::try_editors),
    ("files", files::try_commands),
    ("audio", app::try_playing),
    ("double-click", app::try_double_click),
    ("offer", app::try_offer),
    ("tests", run_tests),
];

/// Runs the named steps, or all. One that fails does not stop the others.
pub fn try_all(chosen: &[&str]) -> Result<()> {
    let names = STEPS.map(|(name, _)| name);
    if let Some(unknown) = chosen.iter().find(|name| !names.contains(name)) {
        bail!("there is no step `{unknown}`; the steps are {}", names.join(", "));
    }
    system::install_packages(system::Purpose::Testing)?;
    let cross = Cross::prepare(TRIPLE, PACKAGES)?;
    let build = build(&cross)?;
    let archive = package::archive(&build)?;
    // With the tests, so that the host shares what they compile.
    run(cross.cargo("build").args(WORKSPACE).args(["--bins", "--tests"]))?;

    let wine = Wine::start()?;
    run(package::tar(&wine.folder(), true).arg("-xf").arg(&archive))?;
    let trial = Trial { unpacked: wine.folder().join(build.name()), cross, wine };
    fs::create_dir_all(trial.screenshots())?;
    let mut failed = Vec::new();
    for (name, step) in STEPS.into_iter().filter(|(name, _)| chosen.is_empty() || chosen.contains(name)) {
        println!("Trying {name}");
        if let Err(error) = step(&trial) {
            eprintln!("{name} failed: {error:#}");
            failed.push(name);
            installing::clear(&trial)?;
        }
    }
    println!("Screenshots are in {}", trial.screenshots().display());
    ensure!(failed.is_empty(), "under Wine, these failed: {}", failed.join(", "));
    println!("{} works under Wine.", archive.display());
    Ok(())
}

fn build(cross: &Cross) -> Result<Build> {
    run(cross.cargo("build").args(["--release", "-p", PLUGIN, "-p", APP]))?;
    let options = ["--release", "--target", TRIPLE].map(String::from);
    nice_plug_xtask::bundle(&cross.target_folder(), PLUGIN, &options, false)?;
    Ok(Build {
        triple: TRIPLE,
        os: "windows",
        arch: "x86_64",
        program: cross.built("release").join("fretshift.exe"),
        bundles: cross.target_folder().join("bundled"),
    })
}

/// Nothing may need a compiler's runtime, which a player's Windows lacks.
fn try_libraries(trial: &Trial) -> Result<()> {
    let is_a_runtime = |name: &&str| {
        ["lib", "vcruntime", "msvcp"].iter().any(|start| name.to_lowercase().starts_with(start))
    };
    for file in [&trial.program(), &trial.unpacked.join("fretshift.clap")] {
        let headers = stdout_of(Command::new("x86_64-w64-mingw32-objdump").arg("-p").arg(file))?;
        let names: Vec<&str> =
            headers.lines().filter_map(|line| line.trim().strip_prefix("DLL Name: ")).collect();
        ensure!(!names.is_empty() && !names.iter().any(is_a_runtime), "{} needs {names:?}", file.display());
    }
    let notices = read(&trial.unpacked.join(package::LICENCES))?;
    ensure!(
        notices.contains("wasapi v") && !notices.contains("alsa v"),
        "the licences are not those for Windows"
    );
    Ok(())
}

fn run_tests(trial: &Trial) -> Result<()> {
    let mut cargo = trial.cross.cargo("test");
    cargo.args(WORKSPACE).args(["--tests", "--no-fail-fast"]).env(trial.cross.variable("RUNNER"), "wine");
    // A test under Wine cannot run cargo. An isolated one takes the archive's plugin as it is.
    run(cargo.envs(trial.wine.variables()).env("FRETSHIFT_TEST_IS_ISOLATED", "1"))
}
