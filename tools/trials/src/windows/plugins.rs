//! The installed plugins, in a host.

use std::process::Command;

use anyhow::{Result, ensure};
use xtask::process::stdout_of;

use super::installing::{BUNDLES, install, uninstall};
use super::trial::Trial;
use super::wine::{Conversation, wait_until};

fn format_of(bundle: &str) -> &str {
    bundle.rsplit('.').next().unwrap_or(bundle)
}

pub fn try_playing(trial: &Trial) -> Result<()> {
    install(trial, &[])?;
    for bundle in BUNDLES {
        print!("  {}: {}", format_of(bundle), stdout_of(&mut trial.daw(&["play", bundle]))?);
    }
    uninstall(trial)
}

pub fn try_editors(trial: &Trial) -> Result<()> {
    install(trial, &[])?;
    let mut faults = Vec::new();
    for percent in [150, 100] {
        trial.wine.set_scale(percent)?;
        for bundle in BUNDLES {
            let name = format!("{}-{percent}", format_of(bundle));
            match try_editor(trial, bundle, percent, &name) {
                Ok(()) => println!("  {name}: opened and closed twice"),
                Err(error) => faults.push(format!("{name}: {error:#}")),
            }
        }
    }
    ensure!(faults.is_empty(), faults.join("; "));
    uninstall(trial)
}

fn try_editor(trial: &Trial, bundle: &str, percent: u32, name: &str) -> Result<()> {
    let mut host = Conversation::start(trial.daw(&["edit", bundle]))?;
    for _ in 0..2 {
        let size = host.answer()?;
        ensure!(size.starts_with(&format!("{}x", 10 * percent)), "the host expects {size} at {percent} %");
        trial.photograph(&editors_buffer(trial, &size)?, name)?;
        host.prompt()?;
    }
    host.finish()
}

/// Wine has a child window's OpenGL drawn in an X window off the screen. This is the id of the one of this size.
fn editors_buffer(trial: &Trial, size: &str) -> Result<String> {
    let mut id = None;
    wait_until(&format!("the editor draws at {size}"), || {
        let tree = stdout_of(
            Command::new("xwininfo").args(["-root", "-tree"]).env("DISPLAY", trial.wine.display()),
        )?;
        let line = tree.lines().find(|line| line.contains(&format!("()  {size}+")));
        id = line.and_then(|line| line.split_whitespace().next()).map(str::to_owned);
        Ok(id.is_some())
    })?;
    Ok(id.unwrap_or_default())
}
