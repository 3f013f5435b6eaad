//! The file commands, with what is particular to Windows.

use std::fs;

use anyhow::{Result, ensure};
use xtask::process::stdout_of;

use super::trial::Trial;
use crate::installs;

pub fn try_commands(trial: &Trial) -> Result<()> {
    let folder = trial.wine.folder();
    installs::try_file_commands(|| trial.fretshift(&[]), &folder)?;

    fs::create_dir(folder.join("my takes"))?;
    for name in ["one.wav", "Two [dry].WAV"] {
        fs::copy(folder.join("a.wav"), folder.join("my takes").join(name))?;
    }
    // Through the shell, which must wait for the program and hand back what it prints.
    let script = [
        "@echo off",
        r#"%1 render "my takes\*.wav" low --semitones -12"#,
        "if errorlevel 1 exit 1",
        r"%1 render low\one.wav LOW\ONE.WAV --semitones 5 --force",
        "if not errorlevel 1 exit 1",
        r"%1 render low\one.wav first.wav",
        r"%1 render first.wav low\one.wav --semitones -2 --force",
        "if errorlevel 1 exit 1",
        r"%1 pitch low\o??.wav",
    ];
    fs::write(folder.join("takes.bat"), script.join("\r\n"))?;
    let program = format!(r"{}\fretshift.exe", trial.unpacked.file_name().unwrap_or_default().display());
    let rows = stdout_of(trial.wine.command("cmd").args(["/c", "takes.bat", &program]))?;
    let row = rows.lines().find(|row| row.starts_with("0.50,")).unwrap_or_default();
    ensure!(row.contains(",G2,"), "a file that was replaced gave {row:?} for G2");
    ensure!(folder.join("low/Two [dry].wav").exists(), "a wildcard missed a file");
    Ok(())
}
