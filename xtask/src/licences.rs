//! The licences of all that is linked into the app and the plugins.

use std::collections::{BTreeMap, HashSet};
use std::fmt::Write;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use serde_json::Value;

use crate::{cargo, stdout_of};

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

/// Words by which a licence's text is known, for lending it to a crate that ships none.
const OPENINGS: [(&str, &str); 3] = [
    ("MIT", "Permission is hereby granted, free of charge"),
    ("ISC", "Permission to use, copy, modify, and/or distribute"),
    ("Apache-2.0", "TERMS AND CONDITIONS FOR USE, REPRODUCTION"),
];

struct Crate {
    title: String,
    licence: String,
    authors: String,
    texts: Vec<String>,
}

/// Every crate with its licence, and then each text once, under the crates that it covers.
pub fn notices() -> Result<String> {
    let mut crates = linked_crates()?;
    let (title, licence) = ("The Rust standard library".to_owned(), "MIT OR Apache-2.0".to_owned());
    crates.push(Crate {
        title,
        licence,
        authors: "The Rust Project Developers".to_owned(),
        texts: Vec::new(),
    });
    let mut notices =
        "Fretshift is built with the following. Their licences' texts come after the list.\n\n".to_owned();
    let mut covered: BTreeMap<&str, Vec<&str>> = BTreeMap::new();
    for Crate { title, licence, authors, texts } in &crates {
        ensure!(is_permissive(licence), "{title} is under {licence}, which is not known to be permissive");
        writeln!(notices, "{title}: {licence}{}{authors}", if authors.is_empty() { "" } else { "; by " })?;
        let mut texts: Vec<&str> = texts.iter().map(String::as_str).collect();
        // These waive every right, and ask for no notice.
        if texts.is_empty() && !["Unlicense", "CC0-1.0"].contains(&licence.as_str()) {
            texts.push(
                standard_text(&crates, licence)
                    .with_context(|| format!("there is no text of {title}'s {licence}"))?,
            );
        }
        texts.into_iter().for_each(|text| covered.entry(text).or_default().push(title));
    }
    for (text, titles) in covered {
        writeln!(notices, "\n{}\n{}\n\n{text}", "=".repeat(80), titles.join(", "))?;
    }
    Ok(notices)
}

/// Another crate's copy of a licence, from after its copyright line.
fn standard_text<'a>(crates: &'a [Crate], licence: &str) -> Option<&'a str> {
    let (_, opening) = OPENINGS.iter().find(|(name, _)| licence.contains(name))?;
    let copies =
        crates.iter().flat_map(|other| &other.texts).filter_map(|text| Some(&text[text.find(opening)?..]));
    let mut counts: BTreeMap<&str, usize> = BTreeMap::new();
    copies.for_each(|copy| *counts.entry(copy).or_default() += 1);
    counts.into_iter().max_by_key(|&(_, count)| count).map(|(text, _)| text)
}

/// Whether an SPDX expression leaves a permissive choice in each of its parts.
fn is_permissive(expression: &str) -> bool {
    expression
        .split(" AND ")
        .all(|part| part.split([' ', '/', '(', ')']).any(|name| PERMISSIVE.contains(&name)))
}

fn linked_crates() -> Result<Vec<Crate>> {
    let tree = "tree --locked -p fretshift -p fretshift-app --edges normal,no-proc-macro --prefix none";
    let tree = stdout_of(cargo().args(tree.split(' ')))?;
    let linked: HashSet<Vec<&str>> = tree.lines().map(|line| line.split(' ').take(2).collect()).collect();
    let metadata = "metadata --locked --format-version 1 --filter-platform host-tuple";
    let metadata: Value = serde_json::from_str(&stdout_of(cargo().args(metadata.split(' ')))?)?;
    let mut crates = Vec::new();
    for package in metadata["packages"].as_array().context("cargo lists no packages")? {
        let field = |name: &str| package[name].as_str().unwrap_or_default();
        let (name, version) = (field("name"), format!("v{}", field("version")));
        if package["source"].is_null() || !linked.contains(&vec![name, &version]) {
            continue;
        }
        let authors = package["authors"].as_array().into_iter().flatten().filter_map(Value::as_str);
        let authors: Vec<&str> = authors.filter_map(|author| author.split(" <").next()).collect();
        let files = licence_files(&Path::new(field("manifest_path")).with_file_name(""), false)?;
        let texts =
            files.iter().map(|file| Ok(String::from_utf8_lossy(&fs::read(file)?).trim().replace('\r', "")));
        crates.push(Crate {
            title: format!("{name} {version}"),
            licence: field("license").to_owned(),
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
    fn all_that_is_linked_is_permissive_and_has_its_text() {
        let notices = notices().unwrap();
        for words in ["nice-plug v", "rustfft v", "lewton v", "SIL OPEN FONT LICENSE", "Apache License"] {
            assert!(notices.contains(words), "{words}");
        }
        assert!(!notices.contains("proptest"));
        assert!(is_permissive("(MIT OR GPL-3.0) AND OFL-1.1") && is_permissive("MIT/Apache-2.0"));
        assert!(!is_permissive("MPL-2.0") && !is_permissive("MIT AND LGPL-2.1") && !is_permissive(""));
    }
}
