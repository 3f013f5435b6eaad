//! The bar that names the preset, steps through them all and lists them.

use std::sync::Arc;

use egui::{Area, Button, ComboBox, Order, Pos2, RichText, Role, Ui, Vec2, WidgetInfo};
use fretshift_patch::control::Patch;
use fretshift_patch::foot::{Action, FootLink, Pick, SetListSlot, Target};
use fretshift_patch::preset::{Library, Preset, is_same_name, with_sound};

use super::catalogue::{Catalogue, Current};
use super::dialog::{Dialog, Outcome, Question};
use super::name::one_line;
use crate::edits::changes;
use crate::theme::{self, AMBER, TEXT};
use crate::widgets::{Panel, help, switches};

const LIST_WIDTH: f32 = 180.0;

pub struct PresetBar {
    library: Library,
    link: Arc<FootLink>,
    catalogue: Catalogue,
    /// For how many frames the list has been open.
    open_frames: u32,
    dialog: Option<Dialog>,
    /// The patch as the last frame found it.
    last_seen: Option<Patch>,
    /// What the last file that was loaded warns of, until that is dismissed.
    pub warnings: Vec<String>,
}

impl PresetBar {
    pub fn new(library: Library, link: Arc<FootLink>) -> Self {
        let catalogue = Catalogue::default();
        Self { library, link, catalogue, open_frames: 0, dialog: None, last_seen: None, warnings: Vec::new() }
    }

    pub fn refresh(&mut self) {
        self.catalogue.refresh(&self.library, &self.link);
    }

    pub fn show(&mut self, ui: &mut Ui, panel: &mut Panel) {
        self.follow_midi(panel);
        let current =
            self.catalogue.current(&panel.gestures.patch.clone(), panel.gestures.history().preset.as_deref());
        let index = current.map(|current| current.index);
        // The preset's name follows the sound only when that has changed. A host takes a moment to apply an edit, and
        // until then the sound still matches the preset before.
        let has_changed = self.last_seen.replace(panel.gestures.patch) != Some(panel.gestures.patch);
        let is_unknown = panel
            .gestures
            .history()
            .preset
            .as_ref()
            .is_none_or(|name| self.catalogue.index_of(name).is_none());
        if let Some(index) = index.filter(|_| has_changed || is_unknown) {
            panel.gestures.history().preset = Some(self.catalogue.entries[index].preset.name.clone());
        }
        let count = self.catalogue.entries.len();
        let arrow = |ui: &mut Ui, panel: &mut Panel, direction: Vec2, action: Action| {
            let arrow = switches::arrow(ui, direction, action.name());
            help::offer(
                &arrow,
                &format!("{}. A switch that is learnt here steps through the set list.", action.name()),
            );
            panel.learnable(ui, &[Target::Action(action)], &arrow);
            arrow.clicked()
        };
        let previous = arrow(ui, panel, Vec2::LEFT, Action::PreviousPreset)
            .then(|| index.unwrap_or(0) + count.max(1) - 1);
        let picked = self.list(ui, panel, current);
        let next =
            arrow(ui, panel, Vec2::RIGHT, Action::NextPreset).then(|| index.map_or(0, |index| index + 1));
        let wanted = previous
            .or(picked)
            .or(next)
            .and_then(|index| self.catalogue.entries.get(index.checked_rem(count)?));
        if let Some(preset) = wanted.map(|entry| entry.preset.clone()) {
            self.load(panel, preset.applied_to(&panel.gestures.patch), Some(preset.name));
            self.warnings = preset.warnings;
        }
        self.file_buttons(ui, panel);
    }

    fn load(&mut self, panel: &mut Panel, patch: Patch, name: Option<String>) {
        let left = panel.gestures.patch;
        self.catalogue.keep_draft(left, panel.gestures.history(), &panel.foot);
        name.iter().for_each(|name| self.link.follow_preset(name));
        panel.gestures.load(patch, name);
        self.link.note_new_sound();
        self.warnings.clear();
    }

    pub fn load_slot(&mut self, panel: &mut Panel, slot: &SetListSlot) {
        if let Some(sound) = &slot.sound {
            self.load(panel, with_sound(&panel.gestures.patch, sound), Some(slot.name.clone()));
        }
    }

    /// Records each preset that MIDI has picked as a step that can be undone, and keeps any edit that it replaced.
    fn follow_midi(&mut self, panel: &mut Panel) {
        for Pick { song_index, before: left, after: picked } in self.link.take_picks() {
            let name = panel.foot.set_list.0.get(song_index).map(|slot| slot.name.clone());
            if name.as_ref().is_some_and(|name| !self.catalogue.has(name, &picked)) {
                self.refresh();
            }
            panel.gestures.release();
            self.catalogue.keep_draft(left, panel.gestures.history(), &panel.foot);
            panel.gestures.history().record(changes(left, picked), name);
        }
    }

    /// Shows the presets as lines of a menu, and returns the one that is clicked.
    pub fn pick_from_list(&self, ui: &mut Ui) -> Option<&Preset> {
        ui.spacing_mut().item_spacing.y = 0.0;
        self.catalogue.show_presets(ui, None, false).map(|index| &self.catalogue.entries[index].preset)
    }

    /// Returns the index of a preset that is picked.
    fn list(&mut self, ui: &mut Ui, panel: &mut Panel, current: Option<Current>) -> Option<usize> {
        let name = current.map_or("Untitled".to_owned(), |current| {
            one_line(&self.catalogue.entries[current.index].preset.name)
        });
        let is_edited = current.is_none_or(|current| current.is_edited);
        let title = fitted(ui, &name, if is_edited { " *" } else { "" });
        // The list scrolls to the current preset until its third frame, when its size has settled. It does not if it
        // has faults, since those are at its top and would go out of sight.
        let scrolls = self.open_frames < 3 && !self.catalogue.has_faults();
        let list = ComboBox::from_id_salt("presets").width(LIST_WIDTH).height(520.0).selected_text(&title);
        let list = list.show_ui(ui, |ui| {
            ui.spacing_mut().item_spacing.y = 0.0;
            self.catalogue.show_faults(ui);
            (
                self.catalogue.show_drafts(ui),
                self.catalogue.show_presets(ui, current.map(|current| current.index), scrolls),
            )
        });
        list.response.widget_info(|| WidgetInfo::labeled(Role::ComboBox, true, format!("Preset: {title}")));
        let help =
            if is_edited { ", edited. If you leave it, the edit waits at the top of this list." } else { "" };
        help::offer(&list.response, &format!("Preset: {name}{help}"));
        self.open_frames = if list.inner.is_some() { self.open_frames.saturating_add(1) } else { 0 };
        let Some((draft, preset)) = list.inner else {
            self.show_warnings(ui, list.response.rect.left_bottom());
            return None;
        };
        if let Some(draft) = draft.map(|index| self.catalogue.drafts[index].clone()) {
            self.load(panel, with_sound(&panel.gestures.patch, &draft.sound), draft.preset);
        } else if self.open_frames == 1 {
            self.refresh();
        }
        preset
    }

    fn file_buttons(&mut self, ui: &mut Ui, panel: &mut Panel) {
        let name = panel.gestures.history().preset.clone().unwrap_or_default();
        let own = self
            .catalogue
            .index_of(&name)
            .map(|index| &self.catalogue.entries[index])
            .filter(|entry| entry.path.is_some());
        let path = own.and_then(|entry| entry.path.clone());
        for (text, question) in [
            ("Save", Some(Question::Save)),
            ("Rename", path.clone().map(Question::Rename)),
            ("Delete", path.map(Question::Delete)),
        ] {
            let button = ui.add_enabled(question.is_some(), Button::new(text));
            help::offer(
                &button,
                if text == "Save" { "Saves this sound as a preset." } else { "Only for your own presets." },
            );
            if let Some(question) = question.filter(|_| button.clicked()) {
                let (name, category) =
                    own.map(|entry| (name.clone(), entry.preset.category.clone())).unwrap_or_default();
                self.dialog = Some(Dialog { question, name, category, error: None });
            }
        }
        match self.dialog.take().map(|dialog| dialog.show(ui, &self.library, &panel.gestures.patch)) {
            Some(Outcome::Open(dialog)) => self.dialog = Some(dialog),
            Some(Outcome::Done(dialog)) => {
                let new_name = dialog.name.trim();
                let saved = Preset::of(new_name, &panel.gestures.patch);
                self.link.edit(|foot| match dialog.question {
                    Question::Rename(_) => foot.set_list.rename(&name, new_name),
                    Question::Save | Question::Replace => {
                        foot.set_list.renew(|name| Some(&saved).filter(|_| is_same_name(name, new_name)));
                    }
                    Question::Delete(_) => (),
                });
                panel.gestures.history().preset = Some(new_name.to_owned());
                self.refresh();
            }
            Some(Outcome::Cancelled) | None => (),
        }
    }

    /// Shows the warnings on a card under the list. A dialog would stop the player from stepping through the presets.
    fn show_warnings(&mut self, ui: &Ui, corner: Pos2) {
        /// More would push the button out of the window.
        const MOST_SHOWN: usize = 4;
        if self.warnings.is_empty() {
            return;
        }
        let area = Area::new(ui.scope_id().with("preset warnings")).order(Order::Foreground);
        area.fixed_pos(corner + Vec2::DOWN * 6.0).show(ui.ctx(), |ui| {
            theme::card().stroke((1.0, AMBER)).inner_margin(12).show(ui, |ui| {
                ui.set_width(420.0);
                for warning in self.warnings.iter().take(MOST_SHOWN) {
                    ui.add(egui::Label::new(RichText::new(warning).color(AMBER)).wrap());
                }
                if ui.button(if self.warnings.len() > MOST_SHOWN { "More" } else { "Dismiss" }).clicked() {
                    self.warnings.drain(..MOST_SHOWN.min(self.warnings.len()));
                }
            });
        });
    }
}

/// As much of a name as fits in the bar with its mark, which is never cut.
fn fitted(ui: &Ui, name: &str, mark: &str) -> String {
    let fits = |text: &String| {
        ui.painter().layout_no_wrap(text.clone(), theme::font(13.5), TEXT).size().x <= LIST_WIDTH - 36.0
    };
    let mut titles =
        (0..=name.chars().count()).rev().map(|length| fretshift_patch::names::excerpt(name, length) + mark);
    titles.find(fits).unwrap_or_default()
}
