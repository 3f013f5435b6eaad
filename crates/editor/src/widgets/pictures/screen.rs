//! The dark screen that every picture is drawn on.

use egui::{Align2, Painter, Rect, Response, Role, Sense, Stroke, StrokeKind, Ui, WidgetInfo};

use crate::theme::{self, ALARM, RAISED, WELL};

/// A dark screen to draw on. `description` is what a screen reader says of it.
pub fn screen(ui: &Ui, area: Rect, name: &str, description: &str) -> Painter {
    sensing_screen(ui, area, name, description, Sense::hover()).0
}

/// A screen that can also take clicks.
pub fn sensing_screen(
    ui: &Ui,
    area: Rect,
    name: &str,
    description: &str,
    sense: Sense,
) -> (Painter, Response) {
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
