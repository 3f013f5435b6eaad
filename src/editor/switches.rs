//! Controls with a few positions: a row of switches, a drop-down list, a toggle and the scale's keys.

use egui::{
    Align2, Button, ComboBox, Rect, RichText, Role, Sense, Stroke, StrokeKind, Ui, UiBuilder, WidgetInfo,
    vec2,
};

use super::gestures::Gestures;
use super::knob;
use super::theme::{self, AMBER, DIM, RAISED, TEXT, WELL};
use crate::control::{CONTROLS, Control};
use crate::names::{is_black, letter};

fn positions(control: &Control) -> impl Iterator<Item = f32> {
    (0..=control.limits().1 as u8).map(f32::from)
}

/// A button that is dark on light while it is on, and light on dark while it is off.
pub fn lit(text: &str, is_on: bool) -> Button<'static> {
    Button::new(RichText::new(text).size(14.0).color(if is_on { WELL } else { TEXT })).selected(is_on)
}

/// A small arrowhead. The fonts have none.
pub fn paint_arrow(ui: &Ui, centre: egui::Pos2, direction: egui::Vec2) {
    let corners = [
        3.5 * direction,
        4.5 * direction.rot90() - 3.0 * direction,
        -4.5 * direction.rot90() - 3.0 * direction,
    ];
    ui.painter().add(egui::Shape::convex_polygon(
        corners.map(|corner| centre + corner).into(),
        TEXT,
        Stroke::NONE,
    ));
}

/// One switch for each position, with the help for that position.
pub fn row(
    ui: &mut Ui,
    gestures: &mut Gestures,
    control: &'static Control,
    help: fn(usize) -> &'static str,
    area: Rect,
) {
    const GAP: f32 = 4.0;
    let width = (area.width() + GAP) / positions(control).count() as f32;
    for position in positions(control) {
        let place =
            Rect::from_min_size(area.min + vec2(position * width, 0.0), vec2(width - GAP, area.height()));
        let response = ui.place(place, lit(&control.text(position), gestures.value(control) == position));
        if response.on_hover_text(help(position as usize)).clicked() {
            gestures.set(control, position);
        }
    }
}

/// Room for the longest entry and the arrow.
pub fn list_width(ui: &Ui, control: &Control) -> f32 {
    let width = |position: f32| {
        ui.painter().layout_no_wrap(control.text(position), theme::font(13.5), TEXT).size().x + 41.0
    };
    positions(control).map(width).fold(knob::SIZE.x, f32::max)
}

/// Captions a cell, and gives the place in it for a field.
fn field(ui: &Ui, control: &Control, cell: Rect) -> Rect {
    knob::caption(ui, cell, control.name);
    Rect::from_center_size(cell.center(), vec2(cell.width(), 26.0))
}

pub fn list(ui: &mut Ui, gestures: &mut Gestures, control: &'static Control, cell: Rect) {
    let field = field(ui, control, cell);
    let ui = &mut ui.new_child(UiBuilder::new().id_salt(control.id).max_rect(field));
    let current = gestures.value(control);
    let list = ComboBox::from_id_salt(control.id)
        .width(field.width())
        .height(420.0)
        .selected_text(control.text(current));
    let shown = list.show_ui(ui, |ui| {
        ui.spacing_mut().item_spacing.y = 1.0;
        for position in positions(control) {
            if ui.selectable_label(position == current, control.text(position)).clicked() {
                gestures.set(control, position);
            }
        }
    });
    shown.response.widget_info(|| WidgetInfo::labeled(Role::ComboBox, true, control.name));
    if shown.inner.is_none() {
        knob::step(ui, gestures, control, &shown.response.on_hover_text(control.help));
    }
}

pub fn toggle(ui: &mut Ui, gestures: &mut Gestures, control: &'static Control, cell: Rect) {
    let is_on = gestures.value(control) == 1.0;
    let place = field(ui, control, cell).shrink2(vec2(8.0, 0.0));
    let response = ui.place(place, lit(&control.text(is_on.into()), is_on)).on_hover_text(control.help);
    response.widget_info(|| WidgetInfo::selected(Role::CheckBox, true, is_on, control.name));
    if response.clicked() {
        gestures.set(control, (!is_on).into());
    }
}

pub const SCALE_KEYS_WIDTH: f32 = 168.0;

/// The Custom scale as one octave of keys from C. The controls count from Key, so they turn with it.
pub fn scale_keys(ui: &Ui, gestures: &mut Gestures, cell: Rect) {
    knob::caption(ui, cell, "Custom Scale");
    let size = vec2(cell.width() / 7.0, 28.0);
    for (control, degree) in CONTROLS.iter().filter(|control| control.id.starts_with("degree_")).zip(0..) {
        let note = (gestures.patch.settings.key as i32 + degree) % 12;
        let column = (0..note).filter(|&below| !is_black(below)).count() as f32;
        let corner = if is_black(note) { vec2(column - 0.5, 0.0) } else { vec2(column, 1.0) };
        let key = Rect::from_min_size(cell.min + vec2(0.0, 22.0) + corner * size, size).shrink(1.0);
        let response =
            ui.interact(key, ui.scope_id().with(control.id), Sense::click()).on_hover_text(control.help);
        if response.clicked() {
            gestures.set(control, 1.0 - gestures.value(control));
        }
        let is_on = gestures.value(control) == 1.0;
        response.widget_info(|| WidgetInfo::selected(Role::CheckBox, true, is_on, control.name));
        let rim = Stroke::new(if response.hovered() || response.has_focus() { 1.5 } else { 0.0 }, TEXT);
        ui.painter().rect(key, 4, if is_on { AMBER } else { RAISED }, rim, StrokeKind::Inside);
        ui.painter().text(
            key.center(),
            Align2::CENTER_CENTER,
            letter(note),
            theme::font(12.0),
            if is_on { WELL } else { DIM },
        );
    }
}
