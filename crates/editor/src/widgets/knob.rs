//! A knob: drag, Shift-drag, wheel, arrow keys, double-click to reset, and a value to type over.

use std::f32::consts::PI;

use egui::text::{CCursor, CCursorRange};
use egui::{
    Align2, Color32, CursorIcon, Event, EventFilter, Id, Key, Modifiers, MouseWheelUnit, Painter,
    PointerButton, Pos2, Rect, Response, Sense, Shape, Stroke, StrokeKind, TextEdit, Ui, WidgetInfo, vec2,
};
use fretshift_patch::control::{Control, Kind, Unit};

use super::help;
use super::panel::Panel;
use crate::edits::Gestures;
use crate::theme::{self, ALARM, AMBER, DIM, EDGE, RAISED, TEXT, WELL};

/// The height of the name above the dial, and of the value below.
const LINE: f32 = 17.0;
/// Points of dragging from one end to the other.
const TRAVEL_POINTS: f32 = 220.0;
/// The dial's sweep either side of straight up.
const SWEEP_RADIANS: f32 = 0.75 * PI;

pub fn knob(ui: &mut Ui, panel: &mut Panel, control: &'static Control, cell: Rect) {
    let ui = &mut panel.cell(ui, control, cell);
    let dial = cell.shrink2(vec2(0.0, LINE));
    let response = turn(ui, panel, control, dial);
    let (value, gestures) = (panel.gestures.value(control), &mut panel.gestures);
    // Footswitch takes the pedal past its knob.
    let reach = if control.id == "pedal" { 100.0 * panel.pedal } else { value };
    caption(ui, cell, control.name);
    paint_dial(ui.painter(), dial, control, value, reach, &response);
    readout(ui, gestures, control, cell.with_min_y(dial.bottom()), &response);
}

pub(crate) fn signed(number: f32) -> String {
    if number == 0.0 { "0".to_owned() } else { format!("{number:+}") }
}

/// The name along the top of a cell.
pub fn caption(ui: &Ui, cell: Rect, name: &str) {
    ui.painter().text(cell.center_top(), Align2::CENTER_TOP, name, theme::font(12.5), DIM);
}

/// Makes `area` turn the control.
pub fn turn(ui: &Ui, panel: &mut Panel, control: &'static Control, area: Rect) -> Response {
    let gestures = &mut panel.gestures;
    let response = ui.interact(area, ui.scope_id().with(control.id), Sense::click_and_drag());
    let (range, fine) = (control.range(), ui.input(|input| input.modifiers.shift));
    if response.double_clicked() {
        gestures.set(control, control.default());
    } else if response.dragged_by(PointerButton::Primary) {
        let moved = response.drag_delta();
        let share = (moved.x - moved.y) / TRAVEL_POINTS * if fine { 0.1 } else { 1.0 };
        gestures.drag(control, range.unnormalize(range.normalize(gestures.unrounded(control)) + share));
    } else {
        step(ui, gestures, control, &response);
    }
    if response.clicked() || response.drag_started() {
        response.request_focus();
    }
    response.widget_info(|| WidgetInfo::slider(true, gestures.value(control).into(), control.name));
    panel.attach(ui, control, &response);
    response.on_hover_cursor(CursorIcon::ResizeVertical)
}

/// Steps the control by the wheel while it is under the pointer, and by the arrow keys while it has the focus.
pub(crate) fn step(ui: &Ui, gestures: &mut Gestures, control: &'static Control, response: &Response) {
    const POINTS_PER_CLICK: f32 = 30.0;
    let mut clicks = 0.0;
    if response.hovered() {
        clicks += ui.input(|input| {
            let turned = input.events.iter().map(|event| match event {
                Event::MouseWheel { unit: MouseWheelUnit::Point, delta, .. } => {
                    (delta.x + delta.y) / POINTS_PER_CLICK
                }
                Event::MouseWheel { delta, .. } => delta.x + delta.y,
                _ => 0.0,
            });
            turned.sum::<f32>()
        });
    }
    if response.has_focus() {
        let arrows = EventFilter { horizontal_arrows: true, vertical_arrows: true, ..EventFilter::default() };
        ui.memory_mut(|memory| memory.set_focus_lock_filter(response.id, arrows));
        let presses = |keys: [Key; 2]| {
            ui.input(|input| keys.map(|key| input.num_presses(key)).iter().sum::<usize>() as f32)
        };
        clicks += presses([Key::ArrowUp, Key::ArrowRight]) - presses([Key::ArrowDown, Key::ArrowLeft]);
    }
    if clicks != 0.0 {
        let coarse = match control.kind {
            Kind::Number { unit: Unit::Milliseconds, .. } => 5.0,
            Kind::Number { unit: Unit::Decibels | Unit::Level, .. } => 0.5,
            Kind::Number { unit: Unit::Cutoff, .. } => 0.06 * gestures.unrounded(control),
            _ => 1.0,
        };
        let size =
            if ui.input(|input| input.modifiers.shift) { control.limits().step.max(0.1) } else { coarse };
        gestures.nudge(ui, control, gestures.unrounded(control) + clicks * size);
    }
}

/// The pointer shows `value`, and the arc is lit as far as `reach`.
fn paint_dial(painter: &Painter, area: Rect, control: &Control, value: f32, reach: f32, response: &Response) {
    let (centre, radius) = (area.center() + vec2(0.0, 2.0), area.size().min_elem() / 2.0 - 3.0);
    let angle = |value: f32| (2.0 * control.range().normalize(value) - 1.0) * SWEEP_RADIANS;
    let width = 3.5;
    // A control that runs both ways from zero lights up from zero.
    let origin = if matches!(control.kind, Kind::Number { unit: Unit::Level, .. }) {
        -SWEEP_RADIANS
    } else {
        angle(0.0)
    };
    painter.add(arc(centre, radius, -SWEEP_RADIANS, SWEEP_RADIANS, Stroke::new(width, WELL)));
    painter.add(arc(centre, radius, origin, angle(reach), Stroke::new(width, AMBER)));

    let cap = radius - 6.0;

    painter.circle_filled(centre + vec2(0.0, 2.0), cap + 1.0, Color32::from_black_alpha(110));
    painter.circle(centre, cap, RAISED, Stroke::new(1.2, rim(response)));
    painter.circle_filled(centre - vec2(0.0, cap * 0.06), cap * 0.78, Color32::from_white_alpha(7));
    let pointer = [0.35, 0.92].map(|share| around(centre, cap * share, angle(value)));
    painter.line_segment(pointer, Stroke::new(2.2, TEXT));
}

/// An outline that shows the pointer and the keyboard's focus.
pub fn rim(response: &Response) -> Color32 {
    if response.has_focus() {
        TEXT
    } else if response.hovered() {
        DIM
    } else {
        EDGE
    }
}

/// The point at `angle` clockwise from straight up.
pub(crate) fn around(centre: Pos2, radius: f32, angle: f32) -> Pos2 {
    centre + radius * vec2(angle.sin(), -angle.cos())
}

pub(crate) fn arc(centre: Pos2, radius: f32, from: f32, to: f32, stroke: Stroke) -> Shape {
    const SEGMENTS: u8 = 40;
    if (to - from).abs() < 0.01 {
        return Shape::Noop;
    }
    let point = |n: u8| around(centre, radius, from + (to - from) * f32::from(n) / f32::from(SEGMENTS));
    Shape::line((0..=SEGMENTS).map(point).collect(), stroke)
}

/// The value's text. A click on it, or Enter on the knob, opens it for typing.
fn readout(ui: &mut Ui, gestures: &mut Gestures, control: &'static Control, area: Rect, dial: &Response) {
    if !type_over(ui, gestures, control, area, dial) {
        let text = control.text(gestures.value(control));
        ui.painter().text(area.center(), Align2::CENTER_CENTER, text, theme::font(13.0), TEXT);
    }
}

/// Lets a value be typed in `area`, and returns whether one is being typed.
pub fn type_over(
    ui: &mut Ui,
    gestures: &mut Gestures,
    control: &'static Control,
    area: Rect,
    dial: &Response,
) -> bool {
    let id = dial.id.with("typed");
    let Some(mut text) = ui.data(|data| data.get_temp::<String>(id)) else {
        let label = ui.interact(area, dial.id.with("value"), Sense::CLICK).on_hover_cursor(CursorIcon::Text);
        label
            .widget_info(|| WidgetInfo::labeled(egui::Role::Button, true, format!("{} value", control.name)));
        if label.clicked()
            || dial.has_focus() && ui.input_mut(|input| input.consume_key(Modifiers::NONE, Key::Enter))
        {
            start_typing(ui, id, control.text(gestures.value(control)));
        }
        return false;
    };
    let edit = TextEdit::singleline(&mut text).id(id).font(theme::font(13.0)).align(Align2::CENTER_CENTER);
    let field = ui.place(area, edit.margin(vec2(2.0, 1.0)));
    let value = control.parse(&text);
    if value.is_none() {
        ui.painter().rect_stroke(area, 4, Stroke::new(1.5, ALARM), StrokeKind::Outside);
        help::refuse(ui, format!("{} takes {}", control.name, control.accepted()));
    }
    let [entered, cancelled] = [Key::Enter, Key::Escape].map(|key| ui.input(|input| input.key_pressed(key)));
    if field.has_focus() || entered && value.is_none() {
        field.request_focus();
        ui.data_mut(|data| data.insert_temp(id, text));
        return true;
    }
    if let Some(value) = value.filter(|_| !cancelled) {
        gestures.set(control, value);
    }
    if entered || cancelled {
        dial.request_focus();
    }
    ui.data_mut(|data| data.remove::<String>(id));
    true
}

/// Opens the field with its text selected.
fn start_typing(ui: &Ui, id: Id, text: String) {
    let mut state = egui::text_edit::TextEditState::default();
    state.cursor.set_char_range(Some(CCursorRange::two(CCursor::new(0), CCursor::new(text.chars().count()))));
    state.store(ui.ctx(), id);
    ui.data_mut(|data| data.insert_temp(id, text));
    ui.memory_mut(|memory| memory.request_focus(id));
}
