//! Dialogs, which look and behave alike in the plugin and the app.

use egui::{Key, Modal, Response, RichText, TextEdit, Ui};

use crate::theme;

/// What has happened to a dialog in this frame.
pub struct Shown<T> {
    /// What its contents have returned.
    pub inner: T,
    /// Whether it was dismissed, by Escape or by a click beside it.
    pub is_dismissed: bool,
}

/// Shows a dialog over everything else.
pub fn show<T>(
    ui: &Ui,
    id: &str,
    heading: &str,
    width: f32,
    contents: impl FnOnce(&mut Ui) -> T,
) -> Shown<T> {
    let shown =
        Modal::new(ui.scope_id().with(id)).frame(theme::card().inner_margin(18)).show(ui.ctx(), |ui| {
            ui.set_width(width);
            ui.label(RichText::new(heading).size(16.0).strong());
            contents(ui)
        });
    let is_dismissed = shown.should_close();
    Shown { inner: shown.inner, is_dismissed }
}

/// A line to type in, which takes the focus. Returns whether Enter was pressed in it.
pub fn field(ui: &mut Ui, text: &mut String, hint: &str) -> bool {
    let field = ui.add(TextEdit::singleline(text).hint_text(hint).desired_width(f32::INFINITY));
    let is_entered = is_entered(&field);
    if ui.memory(|memory| memory.focused().is_none()) {
        field.request_focus();
    }
    is_entered
}

/// Returns whether Enter has just ended the typing in a field.
pub fn is_entered(field: &Response) -> bool {
    field.lost_focus() && field.ctx.input(|input| input.key_pressed(Key::Enter))
}
