//! Saving, renaming and deleting a preset.

use std::path::PathBuf;

use egui::{TextEdit, Ui};
use fretshift_patch::control::Patch;
use fretshift_patch::document::Existing;
use fretshift_patch::preset::{Library, LibraryError, Preset};

use super::name::one_line;
use crate::theme::ALARM;
use crate::widgets::dialog::{self, Shown};

pub enum Question {
    Save,
    Replace,
    Rename(PathBuf),
    Delete(PathBuf),
}

pub struct Dialog {
    pub question: Question,
    pub name: String,
    pub category: String,
    pub error: Option<String>,
}

pub enum Outcome {
    Open(Dialog),
    Cancelled,
    Done(Dialog),
}

impl Dialog {
    pub fn show(mut self, ui: &Ui, library: &Library, patch: &Patch) -> Outcome {
        let (heading, verb) = match self.question {
            Question::Save => ("Save this sound as".to_owned(), "Save preset"),
            Question::Rename(_) => ("Rename the preset to".to_owned(), "Rename preset"),
            Question::Replace => (format!("Replace \"{}\"?", one_line(&self.name)), "Replace preset"),
            Question::Delete(_) => {
                (format!("Delete \"{}\" for good?", one_line(&self.name)), "Delete preset")
            }
        };
        let takes_name = matches!(self.question, Question::Save | Question::Rename(_));
        let Shown { inner: (is_confirmed, is_cancelled), is_dismissed } =
            dialog::show(ui, "preset", &heading, 320.0, |ui| {
                let mut is_entered = takes_name && dialog::field(ui, &mut self.name, "Name");
                if matches!(self.question, Question::Save) {
                    let field = TextEdit::singleline(&mut self.category).hint_text("Category, if you like");
                    is_entered |= dialog::is_entered(&ui.add(field.desired_width(f32::INFINITY)));
                }
                if let Some(error) = &self.error {
                    ui.colored_label(ALARM, error);
                }
                ui.horizontal(|ui| (ui.button(verb).clicked() || is_entered, ui.button("Cancel").clicked()))
                    .inner
            });
        if !is_confirmed {
            return if is_cancelled || is_dismissed { Outcome::Cancelled } else { Outcome::Open(self) };
        }
        let mut preset = Preset::of(&self.name, patch);
        preset.category = self.category.trim().to_owned();
        let outcome = match &self.question {
            Question::Save => library.save(&preset, Existing::Keep),
            Question::Replace => library.save(&preset, Existing::Replace),
            Question::Rename(path) => library.rename(path, &self.name),
            Question::Delete(path) => library.delete(path),
        };
        match (outcome, &self.question) {
            (Ok(()), _) => Outcome::Done(self),
            (Err(LibraryError::Taken(_)), Question::Save) => {
                Outcome::Open(Self { question: Question::Replace, error: None, ..self })
            }
            (Err(error), _) => Outcome::Open(Self { error: Some(format!("Not done: {error}.")), ..self }),
        }
    }
}
