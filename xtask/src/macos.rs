//! Building for macOS: one binary for both of Apple's processors, and the app's bundle.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};
use fretshift_install::BUNDLES;

use crate::folders::target_folder;
use crate::process::{cargo, run};
use crate::release::{self, PLUGIN};

pub const TRIPLES: [&str; 2] = ["aarch64-apple-darwin", "x86_64-apple-darwin"];
pub const APP: &str = "Fretshift.app";
/// The first that ran on Apple silicon.
const OLDEST_FOR_PLUGINS: &str = "11.0";
/// The program's audio library calls what came with this one.
const OLDEST_FOR_APP: &str = "14.2";

/// Builds both plugins into the bundle folder, and returns the program's path.
pub fn build_universal() -> Result<PathBuf> {
    run(Command::new("rustup").args(["target", "add"]).args(TRIPLES))
        .context("a universal build needs Rust's library for both processors")?;
    let mut build = cargo();
    build.args(["build", "--release", "-p", PLUGIN, "-p", release::APP]);
    build.args(TRIPLES.iter().flat_map(|triple| ["--target", triple]));
    run(build.env("MACOSX_DEPLOYMENT_TARGET", OLDEST_FOR_PLUGINS))?;

    let target = target_folder();
    nice_plug_xtask::bundle(&target, PLUGIN, &["--release".to_owned()], true)?;
    let program = target.join("fretshift-universal").join("fretshift");
    fs::create_dir_all(target.join("fretshift-universal"))?;
    let parts = TRIPLES.map(|triple| target.join(triple).join("release").join("fretshift"));
    run(Command::new("lipo").arg("-create").args(parts).arg("-output").arg(&program))?;
    sign(&program)?;
    Ok(program)
}

/// Makes the app in a folder. It has the plugins inside, because macOS runs a downloaded app from a
/// hidden place, from which it cannot see what lies beside it.
pub fn write_app(folder: &Path, program: &Path, bundles: &Path) -> Result<PathBuf> {
    let app = folder.join(APP);
    let [programs, resources] = ["MacOS", "Resources"].map(|name| app.join("Contents").join(name));
    [&programs, &resources].into_iter().try_for_each(fs::create_dir_all)?;
    fretshift_install::copy(program, &programs.join("fretshift"))?;
    BUNDLES
        .iter()
        .try_for_each(|name| fretshift_install::copy(&bundles.join(name), &resources.join(name)))?;
    fs::write(app.join("Contents/Info.plist"), property_list())?;
    Ok(app)
}

/// With no identity. Apple silicon runs nothing unsigned, and the microphone's permission is kept by signature.
pub fn sign(path: &Path) -> Result<()> {
    run(Command::new("codesign").args(["--force", "--sign", "-"]).arg(path))
}

fn property_list() -> String {
    let texts = [
        ("CFBundleExecutable", "fretshift"),
        ("CFBundleIdentifier", "org.fretshift.app"),
        ("CFBundleName", "Fretshift"),
        ("CFBundlePackageType", "APPL"),
        ("CFBundleShortVersionString", env!("CARGO_PKG_VERSION")),
        ("CFBundleVersion", env!("CARGO_PKG_VERSION")),
        ("LSApplicationCategoryType", "public.app-category.music"),
        ("LSMinimumSystemVersion", OLDEST_FOR_APP),
        // To macOS every audio input is a microphone, and it ends an app that opens one without this.
        ("NSMicrophoneUsageDescription", "Fretshift listens to your guitar through your audio interface."),
    ];
    let entries: String =
        texts.iter().map(|(key, text)| format!("  <key>{key}</key><string>{text}</string>\n")).collect();
    format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<plist version=\"1.0\"><dict>\n\
         {entries}  <key>NSHighResolutionCapable</key><true/>\n</dict></plist>\n"
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_app_has_its_program_its_plugins_and_a_microphone_notice() {
        let folder = tempfile::tempdir().unwrap();
        let built = folder.path();
        for name in BUNDLES {
            fs::create_dir_all(built.join(name).join("Contents")).unwrap();
            fs::write(built.join(name).join("Contents/library"), name).unwrap();
        }
        fs::write(built.join("program"), "program").unwrap();
        let contents = write_app(built, &built.join("program"), built).unwrap().join("Contents");

        let list = fs::read_to_string(contents.join("Info.plist")).unwrap();
        let text = |key: &str| {
            list.split_once(&format!("<key>{key}</key><string>")).unwrap().1.split_once('<').unwrap().0
        };
        let program = contents.join("MacOS").join(text("CFBundleExecutable"));
        assert_eq!(fs::read_to_string(&program).unwrap(), "program");
        fretshift_install::require_plugins(&fretshift_install::folder_of_plugins(&program)).unwrap();
        assert!(text("NSMicrophoneUsageDescription").contains("guitar"));

        let manual = fs::read_to_string(crate::folders::project_folder().join("docs/install.md")).unwrap();
        for version in [text("LSMinimumSystemVersion"), OLDEST_FOR_PLUGINS.trim_end_matches(".0")] {
            assert!(manual.contains(&format!("macOS {version}")), "the manual does not state {version}");
        }
    }
}
