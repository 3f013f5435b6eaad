//! The manual, built into the program, and written out as web pages when it is asked for.

use std::io;
use std::path::{Path, PathBuf};

use pulldown_cmark::{Event, Options, Parser, Tag, TagEnd};

use fretshift_patch::document::{self, Existing};

/// A file of the `docs` folder.
struct File<Contents> {
    name: &'static str,
    contents: Contents,
}

macro_rules! files {
    ($include:ident: $($name:literal),+) => {
        [$(File { name: $name, contents: $include!(concat!("../../../docs/", $name)) }),+]
    };
}

/// The guide is the first page.
const PAGES: &[File<&str>] = &files!(include_str: "guide.md", "controls.md", "control-table.md", "textures.md", "foot-control.md",
    "plugin.md", "app.md", "presets.md", "files.md", "install.md", "how-it-works.md", "figures.md");
const PICTURES: &[File<&[u8]>] = &files!(include_bytes: "chain.svg", "editor.png", "foot-control.png", "textures.png", "tuner.png",
    "purity-against-delay.png");

const STYLE: &str = "body { font: 17px/1.5 sans-serif; max-width: 56em; margin: 2em auto; padding: 0 1em }
img { max-width: 100% } pre { overflow: auto } table { border-collapse: collapse }
td, th { border: 1px solid #8886; padding: .3em .6em; text-align: left; vertical-align: top }";

/// Writes all pages under the configuration folder, and returns the first one's path.
pub fn write(config_folder: Option<&Path>) -> io::Result<PathBuf> {
    let folder = config_folder
        .ok_or_else(|| io::Error::other("this system has no folder for settings"))?
        .join("manual");
    for File { name, contents } in PAGES {
        document::write(&folder.join(page_name(name)), html(contents), Existing::Replace)?;
    }
    for File { name, contents } in PICTURES {
        document::write(&folder.join(name), contents, Existing::Replace)?;
    }
    Ok(folder.join(page_name(PAGES[0].name)))
}

fn page_name(link: &str) -> String {
    if link.contains("://") { link.to_owned() } else { link.replace(".md", ".html") }
}

/// The id that a link to this heading uses.
fn anchor(heading: &str) -> String {
    heading.to_lowercase().replace(' ', "-").chars().filter(|&c| c == '-' || c.is_alphanumeric()).collect()
}

fn html(markdown: &str) -> String {
    let mut events: Vec<Event> = Parser::new_ext(markdown, Options::ENABLE_TABLES).collect();
    let mut heading = String::new();
    // Backward, so that a heading's words are known by its start.
    for event in events.iter_mut().rev() {
        match event {
            Event::End(TagEnd::Heading(_)) => heading.clear(),
            Event::Text(text) | Event::Code(text) => heading.insert_str(0, text),
            Event::Start(Tag::Heading { id, .. }) => *id = Some(anchor(&heading).into()),
            Event::Start(Tag::Link { dest_url, .. }) => *dest_url = page_name(dest_url).into(),
            _ => (),
        }
    }
    let mut page = format!(
        "<!doctype html>\n<meta charset=utf-8><meta name=color-scheme content='light dark'>\n\
         <title>Fretshift</title><style>{STYLE}</style>\n"
    );
    pulldown_cmark::html::push_html(&mut page, events.into_iter());
    page
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_link_and_picture_of_the_written_manual_leads_somewhere() {
        let config = tempfile::tempdir().unwrap();
        let guide = write(Some(config.path())).unwrap();
        let (folder, mut links) = (guide.parent().unwrap(), 0);
        for name in PAGES.iter().map(|page| page_name(page.name)) {
            let page = std::fs::read_to_string(folder.join(&name)).unwrap();
            let targets = ["href=\"", "src=\""].into_iter().flat_map(|mark| page.split(mark).skip(1));
            for target in
                targets.filter_map(|rest| rest.split('"').next()).filter(|target| !target.contains("://"))
            {
                let (file, id) = target.split_once('#').unwrap_or((target, ""));
                let bytes = std::fs::read(folder.join(if file.is_empty() { &name } else { file }));
                assert!(bytes.as_ref().is_ok_and(|bytes| !bytes.is_empty()), "{name} links to {target}");
                let has_id = |bytes: Vec<u8>| {
                    id.is_empty() || String::from_utf8_lossy(&bytes).contains(&format!("id=\"{id}\""))
                };
                assert!(bytes.is_ok_and(has_id), "{name} links to {target}");
                links += 1;
            }
        }
        assert!(links > 20);
    }
}
