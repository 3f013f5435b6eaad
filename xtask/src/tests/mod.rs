//! The shape of the project: which crates link which, and that no files import one another in a circle.

mod imports;

use std::path::{Path, PathBuf};

use crate::folders::project_folder;
use crate::process::{cargo, stdout_of};
use imports::Crate;

/// The project's own crates that are linked into this one.
fn linked_by(package: &str) -> Vec<String> {
    let tree = "tree --locked --edges normal --prefix none --package";
    let tree = stdout_of(cargo().args(tree.split(' ')).arg(package)).unwrap();
    let names = tree.lines().filter_map(|line| line.split(' ').next());
    names.filter(|name| name.starts_with("fretshift")).map(String::from).collect()
}

#[test]
fn the_app_links_the_patch_and_the_editor_but_not_the_plugin() {
    let linked = linked_by("fretshift-app");
    let links = |name: &str| linked.iter().any(|other| other == name);
    assert!(links("fretshift-patch") && links("fretshift-editor"), "{linked:?}");
    assert!(!links("fretshift") && !links("fretshift-formats"), "{linked:?}");
}

#[test]
fn no_command_waits_for_the_sound_to_compile_before_it_starts() {
    assert_eq!(linked_by("xtask"), ["fretshift-install"]);
}

#[test]
fn no_files_import_one_another_in_a_circle() {
    let inside = |folder: &str| std::fs::read_dir(project_folder().join(folder)).unwrap();
    let packages = inside("crates").chain(inside("tools")).map(|entry| entry.unwrap().path());
    let packages = packages.chain([project_folder().to_owned(), project_folder().join("xtask")]);
    let sources: Vec<PathBuf> =
        packages.map(|package| package.join("src")).filter(|src| src.is_dir()).collect();
    assert!(sources.len() > 10);
    let cycle_in =
        |src: &PathBuf| Some(format!("{}: {}", src.display(), Crate::read(src).cycle()?.join(" -> ")));
    assert_eq!(sources.iter().filter_map(cycle_in).collect::<Vec<_>>(), [""; 0]);
}

#[test]
fn a_circle_is_found_through_a_re_export_which_by_itself_is_none() {
    let folder = tempfile::tempdir().unwrap();
    let cycle_with = |panel: &str| {
        for (path, text) in [
            ("lib.rs", "mod panel;\nmod widgets;"),
            ("widgets/mod.rs", "mod knob;\npub use knob::{Dial, Knob};"),
            ("widgets/knob.rs", "use crate::{panel::{self, Panel}};\npub struct Knob(Panel);"),
            ("panel.rs", panel),
        ] {
            let path = folder.path().join(path);
            std::fs::create_dir_all(path.parent().unwrap_or(Path::new("."))).unwrap();
            std::fs::write(path, text).unwrap();
        }
        Crate::read(folder.path()).cycle()
    };
    assert_eq!(cycle_with("pub struct Panel; // crate::widgets::Knob"), None);
    assert_eq!(cycle_with("#[cfg(test)]\nmod tests {\n    use crate::widgets::Knob;\n}"), None);
    for panel in ["use super::widgets::Knob as Dial;", "fn show(knob: crate::widgets::Knob) {}"] {
        assert_eq!(cycle_with(panel).unwrap(), ["crate::panel", "crate::widgets::knob", "crate::panel"]);
    }
}
