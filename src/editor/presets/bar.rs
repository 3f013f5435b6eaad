//! Choosing, saving, renaming and deleting presets.

use std::path::PathBuf;

use egui::{Area, Button, ComboBox, Order, Pos2, RichText, Role, Ui, Vec2, WidgetInfo};

use super::gestures::Gestures;
use super::switches::paint_arrow;
use super::theme::{self, ALARM, AMBER, DIM};
use crate::control::{CONTROLS, Patch};
use crate::document::Existing;
use crate::preset::{self, Library, LibraryError, Listing, Preset};

enum Question {
    Save,
    Replace,
    Rename(PathBuf),
    Delete(PathBuf),
}

struct Dialog {
    question: Question,
    name: String,
    error: Option<String>,
}

pub struct PresetBar {
    library: Library,
    factory: Vec<Preset>,
    listing: Listing,
    /// The preset that the sound last was. Hosts do not keep it; it is found again by its values.
    chosen: Option<String>,
    was_open: bool,
    dialog: Option<Dialog>,
    /// What the last file that was loaded warns of, until that is dismissed.
    pub warnings: Vec<String>,
}

impl PresetBar {
    pub fn new(library: Library) -> Self {
        Self {
            library,
            factory: preset::factory(),
            listing: Listing::default(),
            chosen: None,
            was_open: false,
            dialog: None,
            warnings: Vec::new(),
        }
    }

    pub fn refresh(&mut self) {
        self.listing = self.library.list();
    }

    fn all(&self) -> impl Iterator<Item = &Preset> + Clone {
        self.factory.iter().chain(self.listing.presets.iter().map(|(_, preset)| preset))
    }

    /// The current preset's place among all of them, and whether the sound has been changed since.
    fn current(&mut self, patch: &Patch) -> Option<(usize, bool)> {
        let chosen = self.all().enumerate().find(|(_, preset)| Some(&preset.name) == self.chosen.as_ref());
        let matching =
            chosen.into_iter().chain(self.all().enumerate()).find(|(_, preset)| preset.matches(patch));
        let (place, name) = matching.or(chosen).map(|(place, preset)| (place, preset.name.clone()))?;
        let is_edited = matching.is_none();
        self.chosen = Some(name);
        Some((place, is_edited))
    }

    pub fn show(&mut self, ui: &mut Ui, gestures: &mut Gestures) {
        ui.spacing_mut().item_spacing.x = 4.0;
        let (current, count) = (self.current(&gestures.patch), self.all().count());
        let name = self.chosen.clone().filter(|_| current.is_some()).unwrap_or_default();
        let title = match current {
            None => "Presets".to_owned(),
            Some((_, is_edited)) => format!("{}{}", one_line(&name), if is_edited { " *" } else { "" }),
        };
        let arrow = |ui: &mut Ui, direction: Vec2, name: &str| {
            let response = ui.add(Button::new("").min_size(Vec2::splat(24.0))).on_hover_text(name);
            paint_arrow(ui, response.rect.center(), direction);
            response.widget_info(|| WidgetInfo::labeled(Role::Button, true, name));
            response.clicked()
        };
        let mut wanted = arrow(ui, Vec2::LEFT, "Previous preset")
            .then(|| current.map_or(0, |(place, _)| place) + count - 1);
        let list = ui.allocate_ui(egui::vec2(168.0, 24.0), |ui| {
            ComboBox::from_id_salt("presets")
                .width(168.0)
                .height(460.0)
                .truncate()
                .selected_text(&title)
                .show_ui(ui, |ui| self.menu(ui, current))
        });
        let list = list.inner;
        list.response.widget_info(|| WidgetInfo::labeled(Role::ComboBox, true, format!("Preset: {title}")));
        if std::mem::replace(&mut self.was_open, list.inner.is_some()) != self.was_open && self.was_open {
            self.refresh();
        }
        wanted = wanted.or(list.inner.flatten());
        wanted = wanted
            .or(arrow(ui, Vec2::RIGHT, "Next preset").then(|| current.map_or(0, |(place, _)| place + 1)));
        if let Some(preset) = wanted.and_then(|place| self.all().nth(place % count)).cloned() {
            let patch = preset.applied_to(&gestures.patch).in_whole_semitones();
            CONTROLS.iter().for_each(|control| gestures.set(control, control.get(&patch)));
            (self.chosen, self.warnings) = (Some(preset.name), preset.warnings);
        }
        if !self.was_open {
            self.show_warnings(ui, list.response.rect.left_bottom());
        }

        let own = current
            .and_then(|(place, _)| self.listing.presets.get(place.checked_sub(self.factory.len())?))
            .map(|(path, _)| path.clone());
        let mut ask = |text: &str, question: Option<Question>| {
            let response = ui
                .add_enabled(question.is_some(), Button::new(text))
                .on_disabled_hover_text("Only for your own presets.");
            if let Some(question) = question.filter(|_| response.clicked()) {
                self.dialog = Some(Dialog {
                    question,
                    name: if own.is_some() { name.clone() } else { String::new() },
                    error: None,
                });
            }
        };
        ask("Save", Some(Question::Save));
        ask("Rename", own.clone().map(Question::Rename));
        ask("Delete", own.clone().map(Question::Delete));
        self.dialog = self.dialog.take().and_then(|dialog| self.ask(ui, dialog, &gestures.patch));
    }

    /// A card under the list. It is no dialog, so that stepping through presets goes on.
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

    /// Gives the place of a preset that is clicked.
    fn menu(&self, ui: &mut Ui, current: Option<(usize, bool)>) -> Option<usize> {
        ui.spacing_mut().item_spacing.y = 0.0;
        let mut clicked = None;
        let (own, factory): (Vec<_>, Vec<_>) =
            self.all().enumerate().partition(|(place, _)| *place >= self.factory.len());
        let faults = self.listing.faults.iter().map(|fault| (format!("Cannot load {fault}"), ALARM));
        // A preset with a misread name would not be looked for, so its warning is shown before it is loaded.
        let warnings = self.all().filter_map(|preset| Some((preset.warnings.first()?.clone(), AMBER)));
        for (text, colour) in faults.chain(warnings) {
            ui.add(egui::Label::new(RichText::new(text).size(12.0).color(colour)).wrap());
        }
        for (heading, presets) in
            [("Yours", own), ("Factory", factory)].into_iter().filter(|(_, presets)| !presets.is_empty())
        {
            ui.label(RichText::new(heading).size(12.0).color(DIM));
            for (place, preset) in presets {
                if ui
                    .selectable_label(
                        current.is_some_and(|(current, _)| current == place),
                        one_line(&preset.name),
                    )
                    .clicked()
                {
                    clicked = Some(place);
                }
            }
        }
        clicked
    }

    /// Gives the dialog back while it is still open.
    fn ask(&mut self, ui: &Ui, mut dialog: Dialog, patch: &Patch) -> Option<Dialog> {
        let (heading, verb) = match dialog.question {
            Question::Save => ("Save this sound as".to_owned(), "Save preset"),
            Question::Rename(_) => ("Rename the preset to".to_owned(), "Rename preset"),
            Question::Replace => (format!("Replace \"{}\"?", one_line(&dialog.name)), "Replace preset"),
            Question::Delete(_) => {
                (format!("Delete \"{}\" for good?", one_line(&dialog.name)), "Delete preset")
            }
        };
        let takes_name = matches!(dialog.question, Question::Save | Question::Rename(_));
        let ((is_confirmed, is_cancelled), is_dismissed) =
            super::dialog::show(ui, "preset", &heading, 320.0, |ui| {
                let is_entered = takes_name && super::dialog::field(ui, &mut dialog.name, "Name");
                if let Some(error) = &dialog.error {
                    ui.colored_label(ALARM, error);
                }
                ui.horizontal(|ui| (ui.button(verb).clicked() || is_entered, ui.button("Cancel").clicked()))
                    .inner
            });
        if !is_confirmed {
            return (!is_cancelled && !is_dismissed).then_some(dialog);
        }
        let outcome = match &dialog.question {
            Question::Save => self.library.save(&Preset::of(&dialog.name, patch), Existing::Keep),
            Question::Replace => self.library.save(&Preset::of(&dialog.name, patch), Existing::Replace),
            Question::Rename(path) => self.library.rename(path, &dialog.name),
            Question::Delete(path) => self.library.delete(path),
        };
        self.refresh();
        match (outcome, &dialog.question) {
            (Ok(()), _) => {
                self.chosen = Some(dialog.name.trim().to_owned());
                None
            }
            (Err(LibraryError::Taken(_)), Question::Save) => {
                Some(Dialog { question: Question::Replace, error: None, ..dialog })
            }
            (Err(error), _) => Some(Dialog { error: Some(format!("Not done: {error}.")), ..dialog }),
        }
    }
}

/// A name, short enough for a menu.
fn one_line(name: &str) -> String {
    const LONGEST: usize = 40;
    let shown = name.chars().take(LONGEST).map(|c| if c.is_control() { ' ' } else { c });
    shown.chain(name.chars().nth(LONGEST).map(|_| '…')).collect()
}
