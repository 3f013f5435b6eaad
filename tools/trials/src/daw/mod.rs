//! Trying the VST3 in a real DAW: Ardour builds sessions without its window, and their bounces are measured.
//!
//! A trial describes a [`session::Session`], has Ardour export it, and checks each [`bounce::Bounce`].

mod ardour;
mod bounce;
mod guitar;
mod midi_file;
mod session;
mod time;
mod trials;
mod vstpreset;

use std::path::Path;

use anyhow::{Result, ensure};
use xtask::system;

use ardour::Ardour;

/// Runs every trial, so that one failure hides no other.
pub fn try_all(vst3: &Path) -> Result<()> {
    ensure!(cfg!(target_os = "linux"), "try-daw runs on Linux only");
    ensure!(vst3.join("Contents").is_dir(), "{} is not a VST3 bundle", vst3.display());
    system::install(&["ardour"])?;
    let ardour = Ardour::with_plugin(vst3)?;
    let mut failures = 0;
    for (name, trial) in trials::ALL {
        match trial(&ardour) {
            Ok(()) => println!("{name}: works"),
            Err(error) => {
                println!("{name}: FAILS: {error:#}");
                failures += 1;
            }
        }
    }
    ensure!(failures == 0, "{failures} of {} trials in Ardour failed", trials::ALL.len());
    println!("The VST3 works in Ardour.");
    Ok(())
}
