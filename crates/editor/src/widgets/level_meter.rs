//! A peak meter with a clip lamp.

use egui::{Align2, Color32, Rect, Role, Sense, Ui, WidgetInfo, pos2, vec2};

use super::help;
use crate::scope::Level;
use crate::theme::{self, ALARM, DIM, EDGE, RAISED, WELL};

const FLOOR_DB: f32 = -60.0;
const FALL_DB_PER_S: f32 = 36.0;

/// Draws the level, and then lets its peak fall by one frame's worth.
pub fn level_meter(ui: &Ui, area: Rect, name: &str, colour: Color32, level: &mut Level) {
    const SEGMENTS: u8 = 20;
    let response = ui.interact(area, ui.scope_id().with(name), Sense::CLICK);
    level.has_clipped &= !response.clicked();
    let label = if level.has_clipped { format!("{name} clipped") } else { format!("{name} level") };
    response.widget_info(|| WidgetInfo::labeled(Role::Button, true, &label));
    help::offer(&response, "Peak level, over 60 dB. CLIP lights at full scale; click to clear it.");

    let painter = ui.painter();
    painter.text(area.left_center(), Align2::LEFT_CENTER, name, theme::font(12.0), DIM);
    let bar = Rect::from_min_max(area.min + vec2(26.0, 3.0), area.max - vec2(34.0, 3.0));
    let share = 1.0 - 20.0 * level.peak.max(1e-6).log10() / FLOOR_DB;
    let width = bar.width() / f32::from(SEGMENTS);
    for segment in (0..SEGMENTS).map(f32::from) {
        let lit = share * f32::from(SEGMENTS) > segment + 0.5;
        let colour = if lit { colour } else { RAISED };
        let corner = pos2(bar.left() + segment * width, bar.top());
        painter.rect_filled(Rect::from_min_size(corner, vec2(width - 1.5, bar.height())), 1, colour);
    }
    let lamp = area.with_min_x(bar.right() + 3.0);
    painter.rect_filled(lamp, 3, if level.has_clipped { ALARM } else { WELL });
    painter.text(
        lamp.center(),
        Align2::CENTER_CENTER,
        "CLIP",
        theme::font(10.0),
        if level.has_clipped { WELL } else { EDGE },
    );
    level.peak *= 10f32.powf(-FALL_DB_PER_S * ui.input(|input| input.unstable_dt.min(1.0)) / 20.0);
}
