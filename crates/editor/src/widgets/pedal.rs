//! The two controls that make it a pedal: the big Semitones dial and the bypass switch.

use std::f32::consts::PI;

use egui::{Align2, Color32, Rect, Role, Sense, Stroke, Ui, WidgetInfo, vec2};
use fretshift_dsp::Settings;
use fretshift_patch::control::{Control, Limits};
use fretshift_patch::names::shift_name;

use super::knob::{self, arc, around};
use super::panel::Panel;
use crate::theme::{self, AMBER, DIM, EDGE, RAISED, TEXT, WELL};

const SWEEP_RADIANS: f32 = 0.78 * PI;

pub fn semitones(ui: &mut Ui, panel: &mut Panel, area: Rect) {
    let (control, pedal, bright) = (Control::of("semitones"), panel.pedal, ui.painter().clone());
    let ui = &mut panel.cell(ui, control, area);
    knob::caption(ui, area, control.name);
    let dial = Rect::from_min_max(area.min + vec2(0.0, 20.0), area.max - vec2(0.0, 22.0));
    let (response, gestures) = (knob::turn(ui, panel, control, dial), &mut panel.gestures);
    let (value, painter) = (gestures.value(control), ui.painter().clone());
    let (centre, radius) = (dial.center(), dial.size().min_elem() / 2.0 - 1.0);
    let Limits { min: lowest, max: highest, .. } = control.limits();
    let angle = |semitones: f32| semitones / highest.max(-lowest) * SWEEP_RADIANS;

    for tick in (lowest as i8..=highest as i8).map(f32::from) {
        let is_lit = tick * (value - tick) >= 0.0;
        let length = if tick % 12.0 == 0.0 { 13.0 } else { 7.0 };
        let stroke = Stroke::new(2.4, if is_lit { AMBER } else { EDGE });
        painter.line_segment(
            [13.0, 13.0 - length].map(|inset| around(centre, radius - inset, angle(tick))),
            stroke,
        );
    }
    let cap = radius - 19.0;
    painter.circle_filled(centre + vec2(0.0, 4.0), cap + 2.0, Color32::from_black_alpha(110));
    painter.circle(centre, cap, RAISED, Stroke::new(1.5, knob::rim(&response)));
    for notch in (0..36_u8).map(|notch| f32::from(notch) * PI / 18.0 + angle(value)) {
        painter.line_segment(
            [cap - 8.0, cap - 2.0].map(|reach| around(centre, reach, notch)),
            Stroke::new(1.5, Color32::from_black_alpha(70)),
        );
    }
    painter.circle_filled(centre, cap - 12.0, WELL);
    // What the pedal leaves of the shift.
    painter.add(arc(
        centre,
        cap - 15.0,
        0.0,
        angle(value * pedal),
        Stroke::new(2.0, AMBER.gamma_multiply(0.6)),
    ));
    painter.line_segment(
        [cap - 11.0, cap - 1.0].map(|reach| around(centre, reach, angle(value))),
        Stroke::new(4.0, TEXT),
    );

    painter.text(centre, Align2::CENTER_CENTER, knob::signed(value), theme::font(0.72 * cap), TEXT);
    let line = area.with_min_y(area.bottom() - 22.0);
    if !knob::type_over(ui, gestures, control, line, &response) {
        let text = what_sounds(&gestures.patch.settings, pedal);
        ui.ctx().accesskit_node_builder(response.id, |node| node.set_value(text.as_str()));
        bright.text(line.center(), Align2::CENTER_CENTER, text, theme::font(14.5), AMBER);
    }
}

/// A tuning is named only while it is the one that is heard.
fn what_sounds(settings: &Settings, pedal: f32) -> String {
    let semitones = settings.semitones * pedal + settings.fine_cents / 100.0;
    let number = knob::signed((100.0 * semitones).round() / 100.0);
    match settings {
        Settings { bypass: true, .. } => "Bypassed".to_owned(),
        Settings { mix_percent: 0.0, .. } => "Dry: Mix is at 0 %".to_owned(),
        _ if pedal != 1.0 && settings.semitones != 0.0 => {
            format!("{number}, Pedal at {:.0} %", 100.0 * pedal)
        }
        _ if settings.fine_cents != 0.0 => format!("{number}, with Fine"),
        _ => format!("{number}, {}", shift_name(semitones as i32)),
    }
}

/// The lamp is lit, and says so, while the effect is on.
pub fn bypass(ui: &Ui, panel: &mut Panel, area: Rect) {
    let control = Control::of("bypass");
    let response = ui.interact(area, ui.scope_id().with(control.id), Sense::click());
    panel.attach(ui, control, &response);
    let gestures = &mut panel.gestures;
    if response.clicked() {
        gestures.set(control, 1.0 - gestures.value(control));
    }
    let (is_bypassed, painter) = (gestures.value(control) == 1.0, ui.painter());
    response.widget_info(|| WidgetInfo::selected(Role::CheckBox, true, is_bypassed, control.name));

    let lamp = area.center_top() + vec2(-33.0, 10.0);
    if !is_bypassed {
        (1..=4_u8).for_each(|ring| {
            _ = painter.circle_filled(lamp, 5.0 + 1.8 * f32::from(ring), AMBER.gamma_multiply(0.1))
        });
    }
    painter.circle(lamp, 5.0, if is_bypassed { WELL } else { AMBER }, Stroke::new(1.0, EDGE));
    let (word, colour) = if is_bypassed { ("Bypassed", DIM) } else { ("Effect on", TEXT) };
    painter.text(lamp + vec2(15.0, 0.0), Align2::LEFT_CENTER, word, theme::font(13.0), colour);

    let button = area.with_min_y(area.top() + 22.0);
    let (centre, radius) = (button.center(), button.size().min_elem() / 2.0 - 2.0);
    let nut = (0..6_u8).map(|corner| around(centre, radius, (f32::from(corner) + 0.5) * PI / 3.0)).collect();
    painter.add(egui::Shape::convex_polygon(nut, EDGE, Stroke::new(1.2, knob::rim(&response))));
    painter.circle_filled(centre, 0.76 * radius, WELL);
    let lift = if response.is_pointer_button_down_on() { 0.0 } else { 1.5 };
    for (share, grey) in [(0.68, 120), (0.62, 165), (0.54, 196)] {
        painter.circle_filled(
            centre - vec2(0.0, lift),
            share * radius,
            Color32::from_rgb(grey, grey + 3, grey + 10),
        );
    }
}
