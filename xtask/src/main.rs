//! `cargo xtask`: set-up, bundling, installing and testing.

use std::path::Path;
use std::process::ExitCode;

use anyhow::{Result, bail};
use xtask::folders::{bundle_folder, project_folder};
use xtask::process::{self, cargo, run};
use xtask::{app, arm, cross, macos, package, python, release, system};

const USAGE: &str = "\
Usage: cargo xtask COMMAND

  start                       build and install, then open the app, or with no display or device run the demo
  test [CARGO TEST OPTIONS]   run all tests
  setup                       install the system packages that building and testing need
  install                     build the plugin and the app, and copy them to your folders
  uninstall                   remove both again; presets and settings stay
  package                     build an archive of app, plugins and licences, in target/package
  try-installs                use that archive, and `cargo install` from a git URL, outside the checkout
  try-daw [VST3]              on Debian, use the VST3 in Ardour and measure its bounces
  try-windows [STEP...]       on Debian, build the Windows archive, and use and test it under Wine
  try-arm [TEST...]           on Debian, run the DSP's tests on an emulated 64-bit ARM
  check-macos, check-windows  on Debian, type-check and lint all code for that system
  compare [FOLDER] [--help]   measure sound and speed beside other shifters
  check-python                lint, type-check and test the comparison's code
  audition FOLDER...          score the pitch tracker on recorded single notes
  train                       train the pitch tracker's network again; takes about 16 minutes
  train chords                the same for the note finder's; takes about 8 minutes
  demo                        play a riff through every mode, into target/demo
  bundle fretshift --release  build target/bundled/fretshift.vst3 and fretshift.clap";

fn main() -> ExitCode {
    process::main_with(run_command)
}

fn run_command(words: &[&str], started_in: &Path) -> Result<()> {
    match words {
        ["start"] => {
            release::build_plugin_and_app()?;
            install()?;
            if app::can_play() { app::open() } else { release::play_demo() }
        }
        ["test", options @ ..] => {
            system::install_packages(system::Purpose::Testing)?;
            release::build_plugin()?;
            run(cargo().args(["test", "--workspace", "--locked"]).args(options))
        }
        ["setup"] => system::install_packages(system::Purpose::Testing),
        ["install"] => release::build_plugin_and_app().and_then(|()| install()),
        ["uninstall"] => {
            fretshift_install::uninstall_plugins()?;
            fretshift_install::uninstall(&app::installed_path()?)
        }
        ["package"] => package::archive(&package::Build::native()?).map(drop),
        ["try-installs" | "try-daw" | "try-windows", ..] => {
            let mut trials = cargo();
            trials.args(["run", "--quiet", "--manifest-path"]).arg(project_folder().join("Cargo.toml"));
            run(trials.args(["-p", "fretshift-trials", "--"]).args(words).current_dir(started_in))
        }
        ["try-arm", names @ ..] => arm::try_tests(names),
        ["check-macos"] => cross::lint(macos::TRIPLES[0]),
        ["check-windows"] => cross::lint("x86_64-pc-windows-msvc"),
        ["compare", options @ ..] => {
            system::install_packages(system::Purpose::Comparing)?;
            release::build_plugin_and_app()?;
            python::compare(options, started_in)
        }
        ["check-python"] => python::check(),
        ["audition", folders @ ..] => {
            let audition = ["run", "--quiet", "--release", "-p", "fretshift-train", "--bin", "audition"];
            run(cargo().args(audition).args(folders.iter().map(|folder| started_in.join(folder))))
        }
        // `tutor` is the name that the command was released under.
        ["train" | "tutor"] => run(cargo().args([
            "run",
            "--release",
            "-p",
            "fretshift-train",
            "crates/dsp/src/listen/pitch/network.weights",
        ])),
        ["train", "chords"] => {
            let train = ["run", "--release", "-p", "fretshift-train", "--", "--chords"];
            run(cargo().args(train).arg("crates/dsp/src/listen/chord/network.weights"))
        }
        ["demo"] => release::build_plugin().and_then(|()| release::play_demo()),
        ["bundle", "fretshift", "--release"] => release::bundle_plugin(),
        ["bundle" | "bundle-universal", ..] => {
            let words = words.iter().map(|&word| if word == "fretshift" { release::PLUGIN } else { word });
            nice_plug_xtask::main_with_args("cargo xtask", words.map(String::from))
        }
        [] | ["help" | "--help" | "-h"] => {
            println!("{USAGE}");
            Ok(())
        }
        _ => bail!("there is no command `{}`\n\n{USAGE}", words.join(" ")),
    }
}

fn install() -> Result<()> {
    fretshift_install::install_plugins(&bundle_folder())?;
    fretshift_install::install(&app::path(), &app::installed_path()?)
}
