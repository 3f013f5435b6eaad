//! Pictures of the sound. Nothing in them is told by colour alone.

mod keyboard;
mod spectrum;
mod tuner;

use egui::{Painter, Rect, Role, Sense, Stroke, StrokeKind, Ui, WidgetInfo};

use super::theme::{RAISED, WELL};
pub use keyboard::keyboard;
pub use spectrum::spectrum;
pub use tuner::tuner;

/// A dark screen to draw on. `description` is what a screen reader says of it.
pub fn screen(ui: &Ui, area: Rect, name: &str, description: &str) -> Painter {
    let response = ui.interact(area, ui.scope_id().with(name), Sense::hover());
    response.widget_info(|| WidgetInfo::labeled(Role::Image, true, format!("{name}: {description}")));
    ui.painter().rect(area, 10, WELL, Stroke::new(1.0, RAISED), StrokeKind::Inside);
    ui.painter_at(area.shrink(1.0))
}
