//! The licences of all that is linked into the app and the plugins.

use std::collections::{BTreeMap, HashSet};
use std::fmt::Write;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, ensure};
use cargo_metadata::MetadataCommand;
use spdx::{Expression, LicenseId, LicenseReq, ParseMode};

use crate::process::{cargo, stdout_of};

/// The licences that may be linked. The last two are the editor's fonts'.
const PERMISSIVE: &[&str] = &[
    "MIT",
    "Apache-2.0",
    "ISC",
    "BSD-2-Clause",
    "BSD-3-Clause",
    "0BSD",
    "Zlib",
    "BSL-1.0",
    "Unlicense",
    "CC0-1.0",
    "Unicode-3.0",
    "OFL-1.1",
    "Ubuntu-font-1.0",
];

/// This one may be linked too, but only in a crate as it was published, whose source the notices point to.
const IF_UNMODIFIED: &str = "MPL-2.0";

struct Crate {
    title: String,
    licence: String,
    authors: String,
    texts: Vec<String>,
    /// Its page in the registry, unless it comes from anywhere else.
    published_at: Option<String>,
}

/// Every crate that is linked for a target triple, with its licence, and then each text once, under the crates that it covers.
pub fn notices(triple: &str) -> Result<String> {
    let mut crates = linked_crates(triple)?;
    let (title, licence) = ("The Rust standard library".to_owned(), "MIT OR Apache-2.0".to_owned());
    crates.push(Crate {
        title,
        licence,
        authors: "The Rust Project Developers".to_owned(),
        texts: Vec::new(),
        published_at: None,
    });
    let mut notices =
        "Fretshift is built with the following. Their licences' texts come after the list.\n\n".to_owned();
    let mut covered: BTreeMap<&str, Vec<&str>> = BTreeMap::new();
    for Crate { title, licence, authors, texts, published_at } in &crates {
        let choices = allowed_choices(licence, published_at.is_some())
            .with_context(|| format!("cannot link {title}"))?;
        writeln!(notices, "{title}: {licence}{}{authors}", if authors.is_empty() { "" } else { "; by " })?;
        if let Some(page) =
            published_at.as_ref().filter(|_| choices.iter().any(|id| id.name == IF_UNMODIFIED))
        {
            writeln!(notices, "    It is unmodified, and its source code is at {page}")?;
        }
        let mut texts: Vec<&str> = texts.iter().map(String::as_str).collect();
        // A crate that ships no text gets the standard one.
        if texts.is_empty() {
            texts.extend(choices.into_iter().map(|licence| licence.text().trim()));
        }
        texts.into_iter().for_each(|text| covered.entry(text).or_default().push(title));
    }
    for (text, titles) in covered {
        writeln!(notices, "\n{}\n{}\n\n{text}", "=".repeat(80), titles.join(", "))?;
    }
    Ok(notices)
}

/// The allowed licences in an SPDX expression, if they are enough to satisfy it.
fn allowed_choices(licence: &str, is_unmodified: bool) -> Result<Vec<LicenseId>> {
    let is_allowed =
        |id: &LicenseId| PERMISSIVE.contains(&id.name) || is_unmodified && id.name == IF_UNMODIFIED;
    let allowed = |term: &LicenseReq| term.license.id().filter(is_allowed);
    // Older crates write a slash for OR.
    let expression = Expression::parse_mode(licence, ParseMode::LAX)
        .map_err(|error| anyhow!("{licence:?} is no SPDX expression: {}", error.reason))?;
    ensure!(
        expression.evaluate(|term| allowed(term).is_some()),
        "{licence} is neither permissive, nor {IF_UNMODIFIED} in a crate as it was published"
    );
    Ok(expression.requirements().filter_map(|term| allowed(&term.req)).collect())
}

fn linked_crates(triple: &str) -> Result<Vec<Crate>> {
    let tree =
        "tree --locked -p fretshift-plugin -p fretshift-app --edges normal,no-proc-macro --prefix none";
    let tree = stdout_of(cargo().args(tree.split(' ')).args(["--target", triple]))?;
    let linked: HashSet<Vec<&str>> = tree.lines().map(|line| line.split(' ').take(2).collect()).collect();
    let options = ["--locked", "--filter-platform", triple].map(String::from);
    let metadata = MetadataCommand::new().cargo_path(cargo().get_program()).other_options(options).exec()?;
    let mut crates = Vec::new();
    for package in metadata.packages {
        let (name, version) = (package.name.as_str(), format!("v{}", package.version));
        if metadata.workspace_members.contains(&package.id) || !linked.contains(&vec![name, &version]) {
            continue;
        }
        let authors: Vec<&str> =
            package.authors.iter().filter_map(|author| author.split(" <").next()).collect();
        let files = licence_files(package.manifest_path.with_file_name("").as_std_path(), false)?;
        let texts =
            files.iter().map(|file| Ok(String::from_utf8_lossy(&fs::read(file)?).trim().replace('\r', "")));
        crates.push(Crate {
            title: format!("{name} {version}"),
            published_at: package
                .source
                .filter(|source| source.is_crates_io())
                .map(|_| format!("https://crates.io/crates/{name}/{}", package.version)),
            licence: package.license.unwrap_or_default(),
            authors: authors.join(", "),
            // Shorter ones are links to a file that was not packed with the crate.
            texts: texts.collect::<Result<Vec<_>>>()?.into_iter().filter(|text| text.len() > 100).collect(),
        });
    }
    Ok(crates)
}

/// The licences at the top of a crate, and every text in a folder of licences or fonts.
fn licence_files(folder: &Path, takes_all_text: bool) -> Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
        let is_named =
            ["licen", "unlicen", "copying", "copyright", "notice"].iter().any(|word| name.starts_with(word));
        if path.is_dir() && (is_named || name == "fonts") {
            files.extend(licence_files(&path, true)?);
        } else if path.is_file() && (is_named || takes_all_text && name.ends_with(".txt")) {
            files.push(path);
        }
    }
    files.sort();
    Ok(files)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn all_that_is_linked_is_allowed_and_has_its_text() {
        let notices = notices("host-tuple").unwrap();
        for words in [
            "egui-baseview v",
            "clap-sys v",
            "vst3 v",
            "rustfft v",
            "lewton v",
            "SIL OPEN FONT LICENSE",
            "Apache License",
        ] {
            assert!(notices.contains(words), "{words}");
        }
        for words in [
            "Mozilla Public License Version 2.0",
            "source code is at https://crates.io/crates/symphonia-core/",
        ] {
            assert!(notices.contains(words), "{words}");
        }
        assert!(!notices.contains("proptest") && !notices.contains("fretshift-dsp"));
    }

    #[test]
    fn the_notices_for_windows_can_be_written_anywhere() {
        let notices = notices("x86_64-pc-windows-msvc").unwrap();
        assert!(notices.contains("wasapi v") && !notices.contains("alsa v"));
    }

    #[test]
    fn a_licence_is_refused_unless_its_permissive_parts_are_enough() {
        let is_permissive = |licence: &str| allowed_choices(licence, false).is_ok();
        assert!(!is_permissive("(MIT OR ISC) AND (GPL-3.0 OR LGPL-2.1)"));
        assert!(!is_permissive("GPL-3.0 AND (LGPL-2.1 OR MIT)") && is_permissive("MIT OR ISC AND GPL-3.0"));
        assert!(is_permissive("(MIT OR GPL-3.0) AND OFL-1.1") && is_permissive("MIT/Apache-2.0"));
        assert!(!is_permissive("MPL-2.0") && !is_permissive("MIT AND LGPL-2.1") && !is_permissive(""));
    }

    #[test]
    fn only_the_mozilla_licence_is_allowed_for_being_unmodified() {
        assert!(allowed_choices("MPL-2.0", true).is_ok() && allowed_choices("MPL-2.0", false).is_err());
        assert!(allowed_choices("MPL-2.0 AND LGPL-2.1", true).is_err());
    }
}
