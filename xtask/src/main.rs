//! `cargo xtask`: set-up, bundling, installing and testing.

mod app;
mod arm;
mod cross;
mod daw;
mod demo;
mod licences;
mod macos;
mod package;
mod python;
mod system;
mod trial;
mod windows;

use std::process::{Command, ExitCode, Stdio};

use anyhow::{Context, Result, bail, ensure};

/// The package that is bundled as `fretshift`.
const PLUGIN: &str = "fretshift-plugin";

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
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    match run_command(&arguments) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error:#}");
            ExitCode::FAILURE
        }
    }
}

fn run_command(arguments: &[String]) -> Result<()> {
    let started_in = std::env::current_dir()?;
    std::env::set_current_dir(fretshift_testkit::project_folder())?;
    match arguments.iter().map(String::as_str).collect::<Vec<_>>().as_slice() {
        ["start"] => {
            build_all()?;
            install()?;
            if app::can_play() { app::open() } else { demo::render() }
        }
        ["test", options @ ..] => {
            system::install_packages(system::Purpose::Testing)?;
            build()?;
            run(cargo().args(["test", "--workspace", "--locked"]).args(options))
        }
        ["setup"] => system::install_packages(system::Purpose::Testing),
        ["install"] => build_all().and_then(|()| install()),
        ["uninstall"] => {
            fretshift_install::uninstall_plugins()?;
            fretshift_install::uninstall(&app::installed_path()?)
        }
        ["package"] => package::archive(&package::Build::native()?).map(drop),
        ["try-installs"] => {
            trial::try_archive(&package::Build::native()?)?;
            trial::try_cargo_install()
        }
        ["try-daw"] => {
            build()?;
            daw::try_all(&fretshift_testkit::bundle_folder().join("fretshift.vst3"))
        }
        ["try-daw", vst3] => daw::try_all(&started_in.join(vst3)),
        ["try-windows", steps @ ..] => windows::try_all(steps),
        ["try-arm", names @ ..] => arm::try_tests(names),
        ["check-macos"] => cross::lint(macos::TRIPLES[0]),
        ["check-windows"] => cross::lint("x86_64-pc-windows-msvc"),
        // For `try-installs`, in a process of its own.
        ["try-plugin", clap] => trial::try_plugin(clap.as_ref()),
        ["compare", options @ ..] => {
            system::install_packages(system::Purpose::Comparing)?;
            build_all()?;
            python::compare(options, &started_in)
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
        ["demo"] => build().and_then(|()| demo::render()),
        ["bundle" | "bundle-universal", ..] => {
            let words = arguments.iter().map(|word| if word == "fretshift" { PLUGIN } else { word });
            nice_plug_xtask::main_with_args("cargo xtask", words.map(String::from))
        }
        [] | ["help" | "--help" | "-h"] => {
            println!("{USAGE}");
            Ok(())
        }
        _ => bail!("there is no command `{}`\n\n{USAGE}", arguments.join(" ")),
    }
}

fn build() -> Result<()> {
    system::install_packages(system::Purpose::Playing)?;
    nice_plug_xtask::main_with_args("cargo xtask", ["bundle", PLUGIN, "--release"].map(String::from))
}

/// In one run of cargo, so that what the two share is compiled once.
fn build_all() -> Result<()> {
    system::install_packages(system::Purpose::Playing)?;
    let release = ["--release".to_owned()];
    nice_plug_xtask::build(&[PLUGIN, "fretshift-app"].map(String::from), &release)?;
    nice_plug_xtask::bundle(&fretshift_testkit::target_folder(), PLUGIN, &release, false)
}

fn install() -> Result<()> {
    fretshift_install::install_plugins(&fretshift_testkit::bundle_folder())?;
    fretshift_install::install(&app::path(), &app::installed_path()?)
}

fn cargo() -> Command {
    Command::new(env!("CARGO"))
}

fn run(command: &mut Command) -> Result<()> {
    let status = command.status().with_context(|| format!("cannot start {command:?}"))?;
    ensure!(status.success(), "{command:?} failed");
    Ok(())
}

/// What a command that must succeed prints.
fn stdout_of(command: &mut Command) -> Result<String> {
    let output =
        command.stderr(Stdio::inherit()).output().with_context(|| format!("cannot start {command:?}"))?;
    ensure!(output.status.success(), "{command:?} failed");
    Ok(String::from_utf8(output.stdout)?)
}
