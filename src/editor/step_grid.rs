//! The arpeggio's steps, with the current one lit. A Custom pattern is edited here.

use egui::{Align2, Rect, Stroke, StrokeKind, Ui, pos2, vec2};
use fretshift_dsp::{ArpChord, LEVEL_OFF_DB};

use super::gestures::Gestures;
use super::knob;
use super::pictures::screen;
use super::theme::{self, AMBER, CARD, DIM, EDGE, RAISED, TEXT};
use crate::control::Control;

pub fn step_grid(ui: &mut Ui, area: Rect, gestures: &mut Gestures, current: Option<usize>) {
    let settings = gestures.patch.settings;
    let playing = current.map_or("stopped".to_owned(), |step| format!("step {}", step + 1));
    screen(ui, area, "Steps", &playing);
    let area = area.shrink(8.0);
    let count = if settings.arp_chord == ArpChord::Custom {
        settings.step_semitones.len()
    } else {
        settings.arp_chord.semitones().len()
    };
    for step in 0..count {
        let width = area.width() / count as f32;
        let cell = Rect::from_min_size(area.min + vec2(step as f32 * width, 0.0), vec2(width, area.height()))
            .shrink2(vec2(2.0, 0.0));
        let is_current = current == Some(step);
        ui.painter().rect(
            cell,
            6,
            if is_current { RAISED } else { CARD },
            Stroke::new(if is_current { 2.0 } else { 0.0 }, TEXT),
            StrokeKind::Inside,
        );
        match settings.arp_chord {
            ArpChord::Custom => {
                ui.scope_builder(egui::UiBuilder::new().max_rect(cell), |ui| {
                    ui.set_opacity(if step < settings.arp_steps.into() { 1.0 } else { 0.3 });
                    custom_step(ui, cell, gestures, step);
                });
            }
            chord => {
                let semitones = chord.semitones()[step];
                let name = if chord == ArpChord::InKey {
                    ["Root", "3rd", "5th", "Octave"][step].to_owned()
                } else {
                    signed(semitones)
                };
                ui.painter().text(
                    cell.center_top() + vec2(0.0, 13.0),
                    Align2::CENTER_CENTER,
                    name,
                    theme::font(14.0),
                    TEXT,
                );
                let lane = Rect::from_min_max(cell.min + vec2(10.0, 28.0), cell.max - vec2(10.0, 8.0));
                let note = Rect::from_min_size(
                    lane.lerp_inside([0.0, 1.0 - semitones / 12.0]) - vec2(0.0, 6.0 - semitones / 2.0),
                    vec2(lane.width() * settings.arp_gate_percent / 100.0, 6.0),
                );
                ui.painter().rect_filled(note, 3, if is_current { AMBER } else { AMBER.gamma_multiply(0.5) });
            }
        }
    }
}

fn signed(semitones: f32) -> String {
    if semitones == 0.0 { "0".to_owned() } else { format!("{semitones:+}") }
}

/// An interval to drag up and down, over a level to drag sideways.
fn custom_step(ui: &mut Ui, cell: Rect, gestures: &mut Gestures, step: usize) {
    let [interval, level] =
        [format!("step_{}", step + 1), format!("step_{}_level", step + 1)].map(|id| Control::of(&id));
    let (upper, lower) = cell.shrink(4.0).split_top_bottom_at_y(cell.bottom() - 20.0);
    let (label, lane) = upper.split_top_bottom_at_y(upper.top() + 18.0);
    let turned = knob::turn(ui, gestures, interval, lane);
    let (semitones, is_rest) = (gestures.value(interval), gestures.value(level) <= LEVEL_OFF_DB);
    let (lowest, highest, _) = interval.limits();
    let y = egui::remap(semitones, lowest..=highest, lane.bottom() - 3.0..=lane.top() + 3.0);
    ui.painter().hline(lane.x_range(), lane.center().y, Stroke::new(1.0, EDGE));
    if !is_rest {
        let stem = Rect::from_two_pos(pos2(lane.left(), lane.center().y), pos2(lane.right(), y));
        ui.painter().rect_filled(stem, 0, AMBER.gamma_multiply(0.25));
        ui.painter().hline(lane.x_range(), y, Stroke::new(4.0, AMBER));
    }
    if !knob::type_over(ui, gestures, interval, label, &turned) {
        let text = if is_rest { "rest".to_owned() } else { signed(semitones) };
        ui.painter().text(label.center(), Align2::CENTER_CENTER, text, theme::font(13.5), TEXT);
    }

    let slid = knob::turn(ui, gestures, level, lower);
    let track = Rect::from_center_size(lower.center(), vec2(lower.width(), 5.0));
    ui.painter().rect_filled(track, 2, EDGE);
    ui.painter().rect_filled(
        track.with_max_x(track.lerp_inside([level.range().normalize(gestures.value(level)), 0.0]).x),
        2,
        DIM,
    );
    if slid.dragged() {
        slid.show_tooltip_text(level.text(gestures.value(level)));
    }
    for response in [turned, slid].iter().filter(|response| response.has_focus()) {
        ui.painter().rect_stroke(response.rect, 3, Stroke::new(1.0, TEXT), StrokeKind::Outside);
    }
}
