//! Using the built product as a player would. `cargo xtask` passes its `try-` commands on to this program.

mod daw;
mod installs;
mod wav;
mod windows;

use std::process::ExitCode;

use anyhow::{Result, bail};
use xtask::{folders, package, process, release};

fn main() -> ExitCode {
    process::main_with(|words, started_in| match words {
        ["try-installs"] => {
            installs::try_archive(&package::Build::native()?)?;
            installs::try_cargo_install()
        }
        // For `try-installs`, in a process of its own.
        ["try-plugin", clap] => installs::try_plugin(clap.as_ref()),
        ["try-daw"] => try_daw_with_a_new_build(),
        ["try-daw", vst3] => daw::try_all(&started_in.join(vst3)),
        ["try-windows", steps @ ..] => windows::try_all(steps),
        _ => bail!("there is no command `{}`; `cargo xtask` lists them", words.join(" ")),
    })
}

fn try_daw_with_a_new_build() -> Result<()> {
    release::build_plugin()?;
    daw::try_all(&folders::bundle_folder().join("fretshift.vst3"))
}
