//! Which files of a crate use which, read from its text. A name that is re-exported counts for the file that
//! defines it. Tests and comments are left out.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

/// One name that a `use` brings in, and the path that it has there.
struct Import {
    name: String,
    path: String,
}

struct Module {
    imports: Vec<Import>,
    /// The paths that its own code uses, as they are written.
    used_paths: Vec<String>,
}

/// Each file by its module's path, such as `crate::widgets::knob`.
pub struct Crate(BTreeMap<String, Module>);

impl Crate {
    pub fn read(src: &Path) -> Self {
        let mut all = Self(BTreeMap::new());
        all.read_folder(src, "crate");
        all
    }

    fn read_folder(&mut self, folder: &Path, module: &str) {
        for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
            let name = match path.file_stem().unwrap().to_str().unwrap() {
                "tests" | "bin" => continue,
                "lib" | "main" | "mod" => module.to_owned(),
                stem => format!("{module}::{stem}"),
            };
            if path.is_dir() {
                self.read_folder(&path, &name);
            } else if path.extension().is_some_and(|extension| extension == "rs") {
                self.0.insert(name, Module::parse(&fs::read_to_string(&path).unwrap()));
            }
        }
    }

    /// The module that defines what this path names when it is written in `module`, if that is in this crate.
    fn definer(&self, module: &str, path: &str) -> Option<String> {
        let (first, rest) = path.split_once("::").unwrap_or((path, ""));
        let child = format!("{module}::{first}");
        match first {
            "crate" => self.definer("crate", rest),
            "super" => self.definer(module.rsplit_once("::")?.0, rest),
            "self" => self.definer(module, rest),
            _ if self.0.contains_key(&child) && !rest.is_empty() => self.definer(&child, rest),
            // A module's name alone uses nothing of it yet.
            _ if self.0.contains_key(&child) => None,
            _ => match self.0.get(module)?.imports.iter().find(|import| import.name == first) {
                Some(Import { path, .. }) if path.split("::").next() == Some(first) => None,
                Some(Import { path, .. }) => {
                    self.definer(module, format!("{path}::{rest}").trim_end_matches(':'))
                }
                None => Some(module.to_owned()),
            },
        }
    }

    fn used_by(&self, module: &str) -> BTreeSet<String> {
        let definers = self.0[module].used_paths.iter().filter_map(|path| self.definer(module, path));
        definers.filter(|definer| definer != module).collect()
    }

    /// Modules that each use the next, of which the last is the first again.
    pub fn cycle(&self) -> Option<Vec<String>> {
        let mut cleared = BTreeSet::new();
        self.0.keys().find_map(|module| self.cycle_from(module, &mut Vec::new(), &mut cleared))
    }

    fn cycle_from(
        &self,
        module: &str,
        trail: &mut Vec<String>,
        cleared: &mut BTreeSet<String>,
    ) -> Option<Vec<String>> {
        if let Some(start) = trail.iter().position(|earlier| earlier == module) {
            return Some([&trail[start..], &[module.to_owned()]].concat());
        }
        if !cleared.insert(module.to_owned()) {
            return None;
        }
        trail.push(module.to_owned());
        let cycle = self.used_by(module).iter().find_map(|next| self.cycle_from(next, trail, cleared));
        trail.pop();
        cycle
    }
}

impl Module {
    fn parse(text: &str) -> Self {
        let lines = text.lines().take_while(|line| *line != "mod tests {");
        let mut lines = lines.map(|line| line.split("//").next().unwrap_or_default().trim());
        let (mut imports, mut used_paths) = (Vec::new(), Vec::new());
        while let Some(line) = lines.next() {
            let is_visibility =
                |words: &str| words.is_empty() || words == "pub " || words.starts_with("pub(");
            let Some((visibility, tree)) =
                line.split_once("use ").filter(|(before, _)| is_visibility(before))
            else {
                let is_in_a_path = |c: char| c.is_alphanumeric() || c == '_' || c == ':';
                let words = line.split(|c| !is_in_a_path(c)).filter(|word| !word.ends_with(':'));
                let is_type = |word: &&str| word.starts_with(char::is_uppercase);
                used_paths
                    .extend(words.filter(|word| word.contains("::") || is_type(word)).map(String::from));
                continue;
            };
            let mut tree = tree.to_owned();
            while !tree.ends_with(';') {
                tree.push_str(lines.next().unwrap_or(";"));
            }
            let new = imports_of(&tree);
            used_paths.extend(new.iter().filter(|_| visibility.is_empty()).map(|import| import.path.clone()));
            imports.extend(new);
        }
        Self { imports, used_paths }
    }
}

/// From the text of a `use`, such as `a::{self, b::C as D};`.
fn imports_of(tree: &str) -> Vec<Import> {
    let (mut imports, mut prefixes) = (Vec::new(), Vec::new());
    for piece in tree.split_inclusive(['{', '}', ',', ';']) {
        let (item, mark) = piece.split_at(piece.len() - 1);
        if mark == "{" {
            prefixes.push(item.trim());
            continue;
        }
        if !item.trim().is_empty() {
            let (item, alias) =
                item.split_once(" as ").map_or((item, None), |(item, alias)| (item, Some(alias)));
            let path = (prefixes.concat() + item.trim()).trim_end_matches("::self").to_owned();
            let name = alias.or(path.rsplit("::").next()).unwrap_or_default().to_owned();
            imports.push(Import { name, path });
        }
        if mark == "}" {
            prefixes.pop();
        }
    }
    imports
}
