//! Controls with a few positions: a row of switches, a drop-down list and a toggle.

use egui::{Button, ComboBox, Rect, RichText, Role, Ui, UiBuilder, WidgetInfo, vec2};

use super::hands::Hands;
use super::knob::{self, SIZE};
use super::theme::{RAISED, TEXT, WELL};
use crate::control::Control;

fn positions(control: &Control) -> impl Iterator<Item = f32> {
    (0..=control.limits().1 as u8).map(f32::from)
}

/// One switch for each position, across the full width.
pub fn row(ui: &mut Ui, hands: &mut Hands, control: &'static Control) {
    ui.horizontal(|ui| {
        let (count, gap) = (positions(control).count() as f32, 4.0);
        ui.spacing_mut().item_spacing.x = gap;
        let size = vec2(((ui.available_width() + gap) / count - gap).floor(), 32.0);
        for position in positions(control) {
            let on = hands.value(control) == position;
            let text = RichText::new(control.text(position)).size(14.5).color(if on { WELL } else { TEXT });
            if ui.add_sized(size, Button::new(text).selected(on)).clicked() {
                hands.set(control, position);
            }
        }
    });
}

/// A captioned cell as tall as a knob's, and the place in it for a field of this width.
fn cell(ui: &mut Ui, control: &Control, width: f32) -> Rect {
    let (_, cell) = ui.allocate_space(vec2(width, SIZE.y));
    knob::caption(ui, cell, control.name);
    Rect::from_center_size(cell.center(), vec2(width, 26.0))
}

pub fn list(ui: &mut Ui, hands: &mut Hands, control: &'static Control) {
    let longest = positions(control).map(|position| control.text(position).len()).max().unwrap_or(0);
    let field = cell(ui, control, SIZE.x.max(42.0 + 6.5 * longest as f32));
    let ui = &mut ui.new_child(UiBuilder::new().max_rect(field));
    let current = hands.value(control);
    let list = ComboBox::from_id_salt(control.id)
        .width(field.width())
        .height(480.0)
        .selected_text(control.text(current));
    let shown = list.show_ui(ui, |ui| {
        ui.spacing_mut().item_spacing.y = 1.0;
        for position in positions(control) {
            if ui.selectable_label(position == current, control.text(position)).clicked() {
                hands.set(control, position);
            }
        }
    });
    shown.response.widget_info(|| WidgetInfo::labeled(Role::ComboBox, true, control.name));
    if shown.inner.is_none() {
        knob::step(ui, hands, control, &shown.response.on_hover_text(control.help));
    }
}

pub fn toggle(ui: &mut Ui, hands: &mut Hands, control: &'static Control) {
    let field = cell(ui, control, SIZE.x).shrink2(vec2(10.0, 0.0));
    let on = hands.value(control) == 1.0;
    let text = RichText::new(control.text(on.into())).color(if on { WELL } else { TEXT });
    let button = if on { Button::new(text).selected(true) } else { Button::new(text).fill(RAISED) };
    let response = ui.place(field, button).on_hover_text(control.help);
    response.widget_info(|| WidgetInfo::selected(Role::CheckBox, true, on, control.name));
    if response.clicked() {
        hands.set(control, (!on).into());
    }
}
