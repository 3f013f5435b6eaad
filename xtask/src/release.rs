//! The optimised builds: the plugin, the app and the demo.

use std::process::Command;

use anyhow::Result;

use crate::folders::target_folder;
use crate::process::{cargo, run};
use crate::system;

/// The package that is bundled as `fretshift`.
pub const PLUGIN: &str = "fretshift-plugin";
pub const APP: &str = "fretshift-app";
const DEMO: &str = "fretshift-demo";

/// Cargo compiles a dependency with the features that the selected packages ask of it, and compiles it again if those
/// change. So every build selects the same packages, and picks among their targets with `--lib` and `--bin`.
fn build(targets: &[&str]) -> Result<()> {
    run(cargo().args(["build", "--release", "-p", PLUGIN, "-p", APP, "-p", DEMO]).args(targets))
}

fn bundle() -> Result<()> {
    nice_plug_xtask::bundle(&target_folder(), PLUGIN, &["--release".to_owned()], false)
}

/// Builds and bundles the plugin alone. That needs none of the audio libraries' headers.
pub fn bundle_plugin() -> Result<()> {
    build(&["--lib"]).and_then(|()| bundle())
}

/// The same, once the system packages that the plugin needs are installed.
pub fn build_plugin() -> Result<()> {
    system::install_packages(system::Purpose::Playing).and_then(|()| bundle_plugin())
}

pub fn build_plugin_and_app() -> Result<()> {
    system::install_packages(system::Purpose::Playing)?;
    build(&["--lib", "--bin", "fretshift"]).and_then(|()| bundle())
}

/// Plays a riff through the plugin that is bundled now.
pub fn play_demo() -> Result<()> {
    build(&["--bin", DEMO])?;
    run(&mut Command::new(target_folder().join("release").join(DEMO)))
}
