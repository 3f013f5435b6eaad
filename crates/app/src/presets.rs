//! `fretshift presets`: the names that `--preset` takes.

use std::io::{ErrorKind, Write};

use anyhow::{Context, Result};
use fretshift_files::name_of;
use fretshift_patch::document::config_folder;
use fretshift_patch::preset::{Library, factory};

use crate::messages::say;

/// A name on each line, the factory's first. What is wrong with a file goes to standard error.
pub fn print() -> Result<()> {
    let listing = Library::new(config_folder().as_deref()).list();
    let presets: Vec<_> =
        factory().into_iter().chain(listing.presets.into_iter().map(|(_, preset)| preset)).collect();
    let names: String = presets.iter().map(|preset| name_of(preset.name.as_ref()) + "\n").collect();
    let written = std::io::stdout().write_all(names.as_bytes());
    presets.iter().flat_map(|preset| &preset.warnings).for_each(|warning| say(warning));
    listing.faults.iter().for_each(|fault| say(&format!("cannot load {fault}")));
    match written {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
        written => written.context("cannot write standard output"),
    }
}
