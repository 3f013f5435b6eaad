//! The corner that resizes the window, for hosts whose frames have no handle.

use egui::{CursorIcon, Rect, Sense, Stroke, Ui, Vec2, ViewportCommand, vec2};

use super::size::vector;
use fretshift_editor::{MAX_SIZE, MIN_SIZE, theme, zoom};

/// Returns the size in points that it has been dragged to in this frame, if any.
pub fn show(ui: &Ui) -> Option<[u32; 2]> {
    let (end, zoom) = (ui.ctx().content_rect().max, zoom::factor(ui.ctx()));
    let corner = Rect::from_min_max(end - Vec2::splat(16.0), end);
    let response = ui
        .interact(corner, ui.scope_id().with("corner"), Sense::DRAG)
        .on_hover_cursor(CursorIcon::ResizeNwSe);
    for reach in [5.0, 9.0, 13.0] {
        ui.painter()
            .line_segment([end - vec2(reach, 2.0), end - vec2(2.0, reach)], Stroke::new(1.0, theme::DIM));
    }
    // The zoom changes under a drag, so only a pointer that has just moved is where it seems to be.
    let moved_to = ui.input(|input| {
        input
            .events
            .iter()
            .rev()
            .find_map(|event| if let egui::Event::PointerMoved(to) = event { Some(*to) } else { None })
    });
    let size = zoom * moved_to.filter(|_| response.dragged())?.to_vec2() + Vec2::splat(8.0);
    let size = size.round().clamp(vector(MIN_SIZE), vector(MAX_SIZE));
    ui.send_viewport_cmd(ViewportCommand::InnerSize(size));
    Some([size.x, size.y].map(|side| side as u32))
}
