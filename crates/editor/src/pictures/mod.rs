//! Pictures of the sound. Nothing in them is told by colour alone.

mod keyboard;
mod spectrum;
mod tuner;

use egui::{Align2, Painter, Rect, Response, Role, Sense, Stroke, StrokeKind, Ui, WidgetInfo};
use fretshift_dsp::Settings;

use super::theme::{self, ALARM, RAISED, WELL};
use fretshift_patch::control::Control;
use fretshift_patch::names::Spelling;
pub use keyboard::keyboard;
pub use spectrum::spectrum;
pub use tuner::{large_tuner, tuner};

/// A dark screen to draw on. `description` is what a screen reader says of it.
pub fn screen(ui: &Ui, area: Rect, name: &str, description: &str) -> Painter {
    sensing_screen(ui, area, name, description, Sense::hover()).0
}

fn sensing_screen(ui: &Ui, area: Rect, name: &str, description: &str, sense: Sense) -> (Painter, Response) {
    let response = ui.interact(area, ui.scope_id().with(name), sense);
    let role = if sense.senses_click() { Role::Button } else { Role::Image };
    response.widget_info(|| WidgetInfo::labeled(role, true, format!("{name}: {description}")));
    let rim = if sense.senses_click() && (response.hovered() || response.has_focus()) {
        theme::DIM
    } else {
        RAISED
    };
    ui.painter().rect(area, 10, WELL, Stroke::new(1.0, rim), StrokeKind::Inside);
    (ui.painter_at(area.shrink(1.0)), response)
}

pub fn notice(ui: &Ui, area: Rect, message: &str) {
    screen(ui, area, "Notice", message).text(
        area.center(),
        Align2::CENTER_CENTER,
        message,
        theme::font(16.0),
        ALARM,
    );
}

/// That of the key that is fingered, in a mode that has one.
fn spelling(settings: &Settings) -> Spelling {
    shifted_spelling(settings, 0)
}

fn shifted_spelling(settings: &Settings, semitones: i32) -> Spelling {
    let has_key = Control::of("key").modes.contains(&settings.mode);
    if has_key { Spelling::of_key(settings.key as i32 + semitones, settings.scale) } else { Spelling::Sharps }
}
