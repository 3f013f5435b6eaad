//! All the presets that the editor offers, under their headings, and the edits that were left unsaved.

use std::path::PathBuf;

use egui::{Align, RichText, Ui};
use fretshift_patch::control::Patch;
use fretshift_patch::foot::{FootControl, FootLink};
use fretshift_patch::preset::{self, Library, Preset, is_of_the_sound, is_same_name};

use super::name::one_line;
use crate::edits::History;
use crate::theme::{ALARM, AMBER, DIM};

const MOST_DRAFTS: usize = 12;

#[derive(Clone)]
pub struct Entry {
    pub preset: Preset,
    heading: String,
    /// The preset's file, which only the user's own presets have.
    pub path: Option<PathBuf>,
}

/// A sound that was edited and left, with the preset that it came from.
#[derive(Clone)]
pub struct Draft {
    pub preset: Option<String>,
    pub sound: Patch,
}

/// The preset that the bar names.
#[derive(Clone, Copy)]
pub struct Current {
    /// Its index in the catalogue's entries.
    pub index: usize,
    /// Whether the sound has been edited since it was that preset's.
    pub is_edited: bool,
}

#[derive(Default)]
pub struct Catalogue {
    /// In the order of the list.
    pub entries: Vec<Entry>,
    faults: Vec<String>,
    /// The newest first.
    pub drafts: Vec<Draft>,
}

impl Catalogue {
    /// Reads the library anew. The set list may have presets that it lacks, or other sounds under the same names.
    pub fn refresh(&mut self, library: &Library, link: &FootLink) {
        let listing = library.list();
        let entry = |preset: Preset, path: Option<PathBuf>| {
            let heading = if preset.category.is_empty() { "Yours" } else { &preset.category }.to_owned();
            Entry { preset, heading, path }
        };
        let own = listing.presets.into_iter().map(|(path, preset)| entry(preset, Some(path)));
        self.entries = preset::factory().into_iter().map(|preset| entry(preset, None)).chain(own).collect();
        link.edit(|foot| {
            link.renew(&mut foot.set_list, |name| Some(&self.entries[self.index_of(name)?].preset))
        });
        for (name, sound) in link.get().set_list.0.iter().filter_map(|slot| Some((&slot.name, slot.sound?))) {
            if !name.is_empty() && !self.has(name, &sound) {
                let heading = "Only in the set list".to_owned();
                self.entries.push(Entry { preset: Preset::of(name, &sound), heading, path: None });
            }
        }
        // The user's own headings come first, and then the factory's in their order.
        let unsorted = self.entries.clone();
        self.entries.sort_by_cached_key(|entry| {
            let first =
                unsorted.iter().position(|other| is_same_name(&other.heading, &entry.heading)).unwrap_or(0);
            (unsorted[first].path.is_none(), first)
        });
        self.faults = listing.faults.iter().map(|fault| format!("Cannot load {fault}")).collect();
        self.drafts.retain(|draft| !self.entries.iter().any(|entry| entry.preset.matches(&draft.sound)));
    }

    fn presets(&self) -> impl Iterator<Item = &Preset> {
        self.entries.iter().map(|entry| &entry.preset)
    }

    /// Whether a preset of this name has this sound.
    pub fn has(&self, name: &str, sound: &Patch) -> bool {
        self.presets().any(|preset| is_same_name(&preset.name, name) && preset.matches(sound))
    }

    /// Returns the index of the preset of this name. Of two with one name, it is the user's.
    pub fn index_of(&self, name: &str) -> Option<usize> {
        let named =
            (0..self.entries.len()).filter(|&index| is_same_name(&self.entries[index].preset.name, name));
        named.min_by_key(|&index| self.entries[index].path.is_none())
    }

    /// Returns the preset that has this sound, or else the one called `last`, which the sound came from.
    pub fn current(&self, patch: &Patch, last: Option<&str>) -> Option<Current> {
        let indices = 0..self.entries.len();
        let namesakes = indices
            .clone()
            .filter(|&index| last.is_some_and(|name| is_same_name(&self.entries[index].preset.name, name)));
        let last = last.and_then(|name| self.index_of(name));
        let matching = last
            .into_iter()
            .chain(namesakes)
            .chain(indices)
            .find(|&index| self.entries[index].preset.matches(patch));
        matching.or(last).map(|index| Current { index, is_edited: matching.is_none() })
    }

    /// Keeps a sound that is about to be left, if it has an edit. A pedal's movement does not count as one.
    pub fn keep_draft(&mut self, sound: Patch, history: &History, foot: &FootControl) {
        let source = match self.current(&sound, history.preset.as_deref()) {
            Some(Current { is_edited: false, .. }) => return,
            current => current.map(|Current { index, .. }| &self.entries[index].preset),
        };
        let mut changes =
            source.map_or(Patch::default(), Preset::sound).snapped().changes_to(sound.snapped());
        if changes.any(|(control, _)| {
            is_of_the_sound(control) && (history.ends_with_an_edit() || !foot.moves(control))
        }) {
            let (preset, kept) = (source.map(|preset| preset.name.clone()), Preset::of("", &sound));
            self.drafts.retain(|draft| !kept.matches(&draft.sound));
            self.drafts.insert(0, Draft { preset, sound });
            self.drafts.truncate(MOST_DRAFTS);
        }
    }

    /// Lists the files that cannot be loaded, and each preset's first warning. The warnings are here because a player
    /// would not find a preset whose name was misread, and so would never load it and see them.
    pub fn show_faults(&self, ui: &mut Ui) {
        let warnings = self.presets().filter_map(|preset| Some((preset.warnings.first()?, AMBER)));
        for (text, colour) in self.faults.iter().map(|fault| (fault, ALARM)).chain(warnings) {
            ui.add(egui::Label::new(RichText::new(text).size(12.0).color(colour)).wrap());
        }
    }

    pub fn has_faults(&self) -> bool {
        !self.faults.is_empty()
    }

    /// Returns the index of a draft that is clicked.
    pub fn show_drafts(&self, ui: &mut Ui) -> Option<usize> {
        if !self.drafts.is_empty() {
            heading(ui, "Unsaved edits");
        }
        let name =
            |draft: &Draft| format!("{} *", draft.preset.as_deref().map_or("Untitled".to_owned(), one_line));
        let clicks: Vec<bool> =
            self.drafts.iter().map(|draft| ui.selectable_label(false, name(draft)).clicked()).collect();
        clicks.iter().position(|&is_clicked| is_clicked)
    }

    /// Returns the index of a preset that is clicked.
    pub fn show_presets(
        &self,
        ui: &mut Ui,
        current: Option<usize>,
        scrolls_to_current: bool,
    ) -> Option<usize> {
        let (mut clicked, mut last_heading) = (None, "");
        for (index, entry) in self.entries.iter().enumerate() {
            if !is_same_name(std::mem::replace(&mut last_heading, &entry.heading), &entry.heading) {
                heading(ui, &one_line(&entry.heading));
            }
            let line = ui.selectable_label(current == Some(index), one_line(&entry.preset.name));
            if scrolls_to_current && current == Some(index) {
                line.scroll_to_me_animation(Some(Align::Center), egui::style::ScrollAnimation::none());
            }
            clicked = clicked.or(line.clicked().then_some(index));
        }
        clicked
    }
}

fn heading(ui: &mut Ui, text: &str) {
    ui.add_space(6.0);
    ui.label(RichText::new(text.to_uppercase()).size(11.0).extra_letter_spacing(0.8).color(DIM));
    ui.add_space(2.0);
}
