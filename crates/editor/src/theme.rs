//! Colours and type. The guitar is blue and the shifted sound amber, a pair that colour-blind eyes tell apart.

use egui::{Color32, CornerRadius, FontId, Frame, Rect, Stroke, StrokeKind, TextStyle, Theme, Ui, vec2};

pub const BACKGROUND: Color32 = Color32::from_rgb(18, 20, 25);
pub const CARD: Color32 = Color32::from_rgb(30, 33, 41);
pub const WELL: Color32 = Color32::from_rgb(12, 13, 17);
pub const RAISED: Color32 = Color32::from_rgb(45, 50, 61);
pub const EDGE: Color32 = Color32::from_rgb(62, 68, 82);
pub const TEXT: Color32 = Color32::from_rgb(236, 233, 226);
pub const DIM: Color32 = Color32::from_rgb(160, 166, 180);
pub const AMBER: Color32 = Color32::from_rgb(255, 176, 59);
pub const BLUE: Color32 = Color32::from_rgb(94, 184, 255);
pub const ALARM: Color32 = Color32::from_rgb(255, 92, 92);

#[must_use]
pub fn font(size: f32) -> FontId {
    FontId::proportional(size)
}

pub fn card() -> Frame {
    Frame::NONE.fill(CARD).stroke(Stroke::new(1.0, RAISED)).corner_radius(10).inner_margin(10)
}

/// Paints a card, and returns the space inside it.
pub fn paint_card(ui: &Ui, area: Rect) -> Rect {
    ui.painter().rect(area, 10, CARD, Stroke::new(1.0, RAISED), StrokeKind::Inside);
    area.shrink(10.0)
}

pub fn apply(context: &egui::Context) {
    context.set_theme(Theme::Dark);
    context.style_mut_of(Theme::Dark, |style| {
        for text in [TextStyle::Body, TextStyle::Button] {
            style.text_styles.insert(text, font(13.5));
        }
        style.interaction.selectable_labels = false;
        style.spacing.item_spacing = vec2(8.0, 8.0);
        style.spacing.button_padding = vec2(9.0, 4.0);
        style.spacing.interact_size.y = 24.0;
        let visuals = &mut style.visuals;
        (visuals.panel_fill, visuals.window_fill, visuals.extreme_bg_color) = (BACKGROUND, CARD, WELL);
        visuals.window_stroke = Stroke::new(1.0, EDGE);
        visuals.selection.bg_fill = AMBER;
        visuals.hyperlink_color = BLUE;
        visuals.text_cursor.stroke.color = TEXT;
        visuals.selection.stroke = Stroke::new(1.0, WELL);
        let widgets = &mut visuals.widgets;
        widgets.noninteractive.fg_stroke.color = DIM;
        for (look, fill, edge) in [
            (&mut widgets.inactive, RAISED, RAISED),
            (&mut widgets.hovered, EDGE, DIM),
            (&mut widgets.active, EDGE, TEXT),
            (&mut widgets.open, EDGE, EDGE),
        ] {
            (look.bg_fill, look.weak_bg_fill, look.bg_stroke) = (fill, fill, Stroke::new(1.0, edge));
            (look.fg_stroke.color, look.corner_radius, look.expansion) = (TEXT, CornerRadius::same(5), 0.0);
        }
    });
}
