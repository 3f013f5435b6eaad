//! Installing and uninstalling, with an administrator's rights and without.

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use anyhow::{Context, Result, ensure};
use xtask::process::{run, stdout_of};

use super::trial::Trial;

const COMMON_FILES: &str = r"C:\Program Files\Common Files";
/// Where every DAW looks.
pub const BUNDLES: [&str; 2] = [
    r"C:\Program Files\Common Files\VST3\fretshift.vst3",
    r"C:\Program Files\Common Files\CLAP\fretshift.clap",
];

pub fn are_installed(trial: &Trial) -> bool {
    BUNDLES.iter().all(|bundle| trial.wine.outside(bundle).exists())
}

/// Runs `fretshift install` with these flags. Returns the two bundles that it names, and what else it says.
pub fn install(trial: &Trial, flags: &[&str]) -> Result<([PathBuf; 2], String)> {
    let output = trial.fretshift(&["install"]).args(flags).output()?;
    let [listed, said] =
        [output.stdout, output.stderr].map(|text| String::from_utf8_lossy(&text).into_owned());
    let bundles =
        listed.lines().filter_map(|line| Some(trial.wine.outside(line.strip_prefix("Installed ")?)));
    let bundles: Vec<PathBuf> = bundles.filter(|bundle| bundle.exists()).collect();
    let bundles = bundles.try_into().ok().filter(|_| output.status.success());
    Ok((bundles.with_context(|| format!("two plugins should be installed: {listed}{said}"))?, said))
}

pub fn uninstall(trial: &Trial) -> Result<()> {
    stdout_of(&mut trial.fretshift(&["uninstall"]))?;
    ensure!(!BUNDLES.iter().any(|bundle| trial.wine.outside(bundle).exists()), "uninstall left a plugin");
    Ok(())
}

/// Wine's user is an administrator, so the folder's permissions stand in for one who is not.
pub fn close_common_files(trial: &Trial, is_closed: bool) -> Result<()> {
    let mode = if is_closed { "a-w" } else { "u+w" };
    run(Command::new("chmod").args(["-R", mode]).arg(trial.wine.outside(COMMON_FILES)))
}

/// Puts things back after a step that has failed.
pub fn clear(trial: &Trial) -> Result<()> {
    close_common_files(trial, false)?;
    trial.wine.set_scale(100)?;
    uninstall(trial)
}

pub fn try_as_administrator(trial: &Trial) -> Result<()> {
    let (own, _) = install(trial, &["--user"])?;
    ensure!(!are_installed(trial), "--user installed for everyone");
    // The second time replaces the first.
    for _ in 0..2 {
        install(trial, &[])?;
        ensure!(are_installed(trial), "the plugins are not in {COMMON_FILES}");
    }
    ensure!(!own.iter().any(|bundle| bundle.exists()), "the user's older copies would hide the new ones");
    uninstall(trial)?;
    let left = fs::read_dir(trial.wine.outside(COMMON_FILES).join("VST3"))?.count();
    ensure!(left == 0, "installing left files behind");
    Ok(())
}

pub fn try_as_user(trial: &Trial) -> Result<()> {
    close_common_files(trial, true)?;
    let (own, said) = install(trial, &[])?;
    ensure!(own[0].ends_with("AppData/Local/Programs/Common/VST3/fretshift.vst3"), "it went to {own:?}");
    ensure!(said.contains("needs an administrator"), "it said {said:?}");
    uninstall(trial)?;
    ensure!(!own.iter().any(|bundle| bundle.exists()), "uninstall left a plugin");

    close_common_files(trial, false)?;
    install(trial, &[])?;
    close_common_files(trial, true)?;
    let output = trial.fretshift(&["uninstall"]).output()?;
    let said = String::from_utf8_lossy(&output.stderr);
    ensure!(!output.status.success() && said.contains("needs an administrator"), "uninstall said {said:?}");
    close_common_files(trial, false)?;
    uninstall(trial)
}
