//! The installed plugins, in a host.

use anyhow::{Result, ensure};

use super::Trial;
use super::installing::{BUNDLES, install, uninstall};
use super::wine::Conversation;
use crate::stdout_of;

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
        let area = host.answer()?;
        ensure!(area.starts_with(&format!("{}x", 10 * percent)), "the host expects {area} at {percent} %");
        trial.photograph(&area, name)?;
        host.prompt()?;
    }
    host.finish()
}
