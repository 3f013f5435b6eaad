//! Controls with a few positions: a tab, a drop-down list, a toggle, the scale's keys and the tap button.

use egui::{
    Align2, Button, ComboBox, Rect, Response, RichText, Role, Sense, Stroke, StrokeKind, Ui, UiBuilder, Vec2,
    WidgetInfo, vec2,
};
use fretshift_dsp::{Scale, rules};
use fretshift_patch::control::{CONTROLS, Control, has_custom_scale};
use fretshift_patch::foot::{Action, Target};
use fretshift_patch::names::{Spelling, is_black};

use super::panel::Panel;
use super::{help, knob};
use crate::theme::{self, AMBER, CARD, DIM, RAISED, TEXT, WELL};

/// A button that is dark on light while it is on, and light on dark while it is off.
pub fn lit(text: &str, is_on: bool) -> Button<'static> {
    Button::new(RichText::new(text).size(14.0).color(if is_on { WELL } else { TEXT })).selected(is_on)
}

/// A button with an arrowhead, which the fonts lack. `name` is for screen readers.
pub fn arrow(ui: &mut Ui, direction: Vec2, name: &str) -> Response {
    let response = ui.add(Button::new("").min_size(Vec2::splat(24.0)));
    let corners = [
        3.5 * direction,
        4.5 * direction.rot90() - 3.0 * direction,
        -4.5 * direction.rot90() - 3.0 * direction,
    ];
    let corners = corners.map(|corner| response.rect.center() + corner);
    ui.painter().add(egui::Shape::convex_polygon(corners.into(), TEXT, Stroke::NONE));
    response.widget_info(|| WidgetInfo::labeled(Role::Button, true, name));
    response
}

pub(crate) fn tab(ui: &Ui, area: Rect, name: &str, is_open: bool) -> Response {
    let response = ui.interact(area, ui.scope_id().with(name), Sense::click());
    response.widget_info(|| WidgetInfo::selected(Role::Button, true, is_open, name));
    let is_lit = is_open || response.hovered() || response.has_focus();
    ui.painter().rect_filled(area, 6, if is_lit { RAISED } else { CARD });
    ui.painter().text(
        area.center(),
        Align2::CENTER_CENTER,
        name,
        theme::font(13.0),
        if is_open { TEXT } else { DIM },
    );
    if is_open {
        ui.painter().hline(area.shrink(8.0).x_range(), area.bottom() - 1.0, Stroke::new(2.0, AMBER));
    }
    response
}

/// Captions a cell, and returns the area in it for a field.
fn field(ui: &Ui, name: &str, cell: Rect) -> Rect {
    knob::caption(ui, cell, name);
    Rect::from_center_size(cell.center(), vec2(cell.width(), 26.0))
}

pub fn list(ui: &mut Ui, panel: &mut Panel, control: &'static Control, cell: Rect) {
    let ui = &mut panel.cell(ui, control, cell);
    let field = field(ui, control.name, cell);
    let ui = &mut ui.new_child(UiBuilder::new().max_rect(field));
    (ui.spacing_mut().button_padding.x, ui.spacing_mut().icon_spacing) = (7.0, 2.0);
    let current = panel.gestures.value(control);
    let list = ComboBox::from_id_salt(control.id)
        .width(field.width())
        .height(420.0)
        .selected_text(panel.text(control, current));
    let shown = list.show_ui(ui, |ui| {
        ui.spacing_mut().item_spacing.y = 1.0;
        for position in (0..=control.limits().max as u8).map(f32::from) {
            if ui.selectable_label(position == current, panel.text(control, position)).clicked() {
                panel.gestures.set(control, position);
            }
        }
    });
    let value = panel.text(control, current);
    shown.response.widget_info(|| WidgetInfo {
        current_text_value: Some(value.clone()),
        ..WidgetInfo::labeled(Role::ComboBox, true, control.name)
    });
    if shown.inner.is_none() {
        knob::step(ui, &mut panel.gestures, control, &shown.response);
        panel.attach(ui, control, &shown.response);
    }
}

pub fn toggle(ui: &mut Ui, panel: &mut Panel, control: &'static Control, cell: Rect) {
    let ui = &mut panel.cell(ui, control, cell);
    let is_on = panel.gestures.value(control) == 1.0;
    let area = field(ui, control.name, cell).shrink2(vec2(8.0, 0.0));
    let is_waiting = control.id == "freeze" && is_on && !panel.is_frozen;
    let text = if is_waiting { "Waiting".to_owned() } else { control.text(is_on.into()) };
    let response = ui.place(area, lit(&text, is_on));
    response.widget_info(|| WidgetInfo::selected(Role::CheckBox, true, is_on, control.name));
    panel.attach(ui, control, &response);
    if response.clicked() {
        panel.gestures.set(control, (!is_on).into());
    }
}

pub fn tap(ui: &mut Ui, panel: &mut Panel, cell: Rect) {
    let tempo = Control::of("tempo");
    let ui = &mut panel.cell(ui, tempo, cell);
    let response = ui.place(field(ui, "", cell).shrink2(vec2(8.0, 0.0)), lit("Tap", false));
    match panel.why_no_effect(tempo) {
        Some(reason) => help::warn(&response, &format!("Tap does nothing now: {reason}.")),
        None => help::offer(&response, "Tap on the beat to set Tempo."),
    }
    panel.learnable(ui, &[Target::Action(Action::TapTempo)], &response);
    // The beat is where the button goes down.
    let is_pressed = response.contains_pointer() && ui.input(|input| input.pointer.primary_pressed());
    let is_tapped = is_pressed || (response.clicked() && !response.clicked_by(egui::PointerButton::Primary));
    if is_tapped && let Some(bpm) = panel.taps.tap(ui.input(|input| input.time)) {
        panel.gestures.set(tempo, bpm);
    }
}

/// The scale as one octave of keys from C. A click on one makes it the Custom scale, whose controls count from Key.
pub fn scale_keys(ui: &mut Ui, panel: &mut Panel, cell: Rect) {
    let mut custom = panel.gestures.patch;
    let (key, spelling) =
        (custom.settings.key as i32, Spelling::of_key(custom.settings.key as i32, custom.settings.scale));
    let is_custom = has_custom_scale(&custom.settings);
    if !is_custom {
        (custom.settings.custom_scale, custom.settings.scale) =
            (rules::scale_degrees(&custom.settings), Scale::Custom);
    }
    panel.gestures.assume(custom);
    let ui = &mut panel.cell(ui, Control::of("degree_1"), cell);
    knob::caption(ui, cell, if is_custom { "Custom Scale" } else { "Notes of the Scale" });
    let size = vec2(cell.width().min(190.0) / 7.0, 30.0);
    for (control, degree) in CONTROLS.iter().filter(|control| control.id.starts_with("degree_")).zip(0..) {
        let note = (key + degree) % 12;
        let column = (0..note).filter(|&below| !is_black(below)).count() as f32 - 3.5;
        let corner = if is_black(note) { vec2(column - 0.5, -1.0) } else { vec2(column, 0.0) };
        let area = Rect::from_min_size(cell.center() + corner * size, size).shrink(1.0);
        let response = ui.interact(area, ui.scope_id().with(control.id), Sense::click());
        if response.clicked() {
            panel.gestures.set(control, 1.0 - panel.gestures.value(control));
        }
        let is_on = panel.gestures.value(control) == 1.0;
        response.widget_info(|| WidgetInfo::selected(Role::CheckBox, true, is_on, control.name));
        let rim = Stroke::new(if response.hovered() || response.has_focus() { 1.5 } else { 0.0 }, TEXT);
        ui.painter().rect(area, 4, if is_on { AMBER } else { RAISED }, rim, StrokeKind::Inside);
        let colour = if is_on { WELL } else { DIM };
        ui.painter().text(
            area.center(),
            Align2::CENTER_CENTER,
            spelling.letter(note),
            theme::font(12.0),
            colour,
        );
        panel.attach(ui, control, &response);
    }
    panel.gestures.stop_assuming();
}
