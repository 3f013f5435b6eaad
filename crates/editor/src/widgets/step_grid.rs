//! The arpeggio's steps, with the current one lit. Moving a step of a stock pattern makes that the Custom one.

use egui::{Align2, Rect, Stroke, StrokeKind, Ui, pos2, vec2};
use fretshift_dsp::{ArpChord, LEVEL_OFF_DB, Settings, rules};
use fretshift_patch::control::{Control, Limits};

use super::knob;
use super::panel::Panel;
use super::pictures::screen;
use crate::theme::{self, AMBER, CARD, DIM, EDGE, RAISED, TEXT};

const IN_KEY_NAMES: [&str; 4] = ["Root", "3rd", "5th", "Oct"];

pub fn step_grid(ui: &mut Ui, area: Rect, panel: &mut Panel, current: Option<usize>) {
    let playing = current.map_or("stopped".to_owned(), |step| format!("step {}", step + 1));
    screen(ui, area, "Steps", &playing);
    let (mut custom, area) = (panel.gestures.patch, area.shrink(6.0));
    let (chord, most_steps) = (custom.settings.arp_chord, custom.settings.step_semitones.len());
    make_custom(&mut custom.settings);
    panel.gestures.assume(custom);
    let (width, count) = (area.width() / most_steps as f32, custom.settings.arp_steps.into());
    for step in 0..if chord == ArpChord::Custom { most_steps } else { count } {
        let cell = Rect::from_min_size(area.min + vec2(step as f32 * width, 0.0), vec2(width, area.height()));
        let (cell, is_current) = (cell.shrink2(vec2(2.0, 0.0)), current == Some(step));
        let rim = Stroke::new(if is_current { 2.0 } else { 0.0 }, TEXT);
        ui.painter().rect(cell, 6, if is_current { RAISED } else { CARD }, rim, StrokeKind::Inside);
        let name = IN_KEY_NAMES.get(step).filter(|_| chord == ArpChord::InKey);
        show_step(ui, cell, panel, step, name.copied());
    }
    if chord != ArpChord::Custom {
        let (centre, text) = (
            area.with_min_x(area.left() + count as f32 * width).center(),
            "Drag a step to make this pattern your own",
        );
        ui.painter().text(centre, Align2::CENTER_CENTER, text, theme::font(13.0), DIM.gamma_multiply(0.7));
    }
    panel.gestures.stop_assuming();
}

/// The same pattern as the Custom one. In Key becomes the key's own triad.
fn make_custom(settings: &mut Settings) {
    let degrees = rules::scale_degrees(settings);
    let steps = match settings.arp_chord {
        ArpChord::Custom => return,
        ArpChord::InKey if degrees[3] && !degrees[4] => ArpChord::Minor.semitones(),
        chord => chord.semitones(),
    };
    settings.step_semitones[..steps.len()].copy_from_slice(steps);
    settings.step_db[..steps.len()].fill(0.0);
    (settings.arp_chord, settings.arp_steps) = (ArpChord::Custom, steps.len() as u8);
}

/// An interval to drag up and down, over a level to drag sideways.
fn show_step(ui: &mut Ui, cell: Rect, panel: &mut Panel, step: usize, name: Option<&str>) {
    let [interval, level] =
        [format!("step_{}", step + 1), format!("step_{}_level", step + 1)].map(|id| Control::of(&id));
    let ui = &mut panel.cell(ui, level, cell);
    let (upper, lower) = cell.shrink(4.0).split_top_bottom_at_y(cell.bottom() - 18.0);
    let (label, lane) = upper.split_top_bottom_at_y(upper.top() + 18.0);
    let turned = knob::turn(ui, panel, interval, lane);
    let (semitones, is_rest) = (panel.gestures.value(interval), panel.gestures.value(level) <= LEVEL_OFF_DB);
    let Limits { min: lowest, max: highest, .. } = interval.limits();
    let y = egui::remap(semitones, lowest..=highest, lane.bottom() - 3.0..=lane.top() + 3.0);
    ui.painter().hline(lane.x_range(), lane.center().y, Stroke::new(1.0, EDGE));
    if !is_rest {
        let gate = panel.gestures.patch.settings.arp_gate_percent / 100.0;
        let stem = Rect::from_two_pos(
            pos2(lane.left(), lane.center().y),
            pos2(lane.left() + gate * lane.width(), y),
        );
        ui.painter().rect_filled(stem, 0, AMBER.gamma_multiply(0.25));
        ui.painter().hline(stem.x_range(), y, Stroke::new(4.0, AMBER));
    }

    let slid = knob::turn(ui, panel, level, lower);
    let track = Rect::from_center_size(lower.center(), vec2(lower.width(), 5.0));
    let share = level.range().normalize(panel.gestures.value(level));
    ui.painter().rect_filled(track, 2, EDGE);
    ui.painter().rect_filled(track.with_max_x(track.lerp_inside([share, 0.0]).x), 2, DIM);
    if !knob::type_over(ui, &mut panel.gestures, interval, label, &turned) {
        let text = match name {
            _ if slid.dragged() => level.text(panel.gestures.value(level)),
            _ if is_rest => "rest".to_owned(),
            Some(name) => name.to_owned(),
            None => knob::signed(semitones),
        };
        ui.painter().text(label.center(), Align2::CENTER_CENTER, text, theme::font(13.5), TEXT);
    }
    for response in [turned, slid].iter().filter(|response| response.has_focus()) {
        ui.painter().rect_stroke(response.rect, 3, Stroke::new(1.0, TEXT), StrokeKind::Outside);
    }
}
