//! Controls that are listed by their ids: the widget that suits each, and a card of them under headings.

use egui::{Align2, Rect, Stroke, Ui, pos2, vec2};
use fretshift_patch::control::{Control, Kind};

use super::panel::Panel;
use super::{knob, switches};
use crate::theme::{self, AMBER, RAISED};

/// In a list of ids, this stands for all twelve notes of the scale.
pub const SCALE_KEYS: &str = "degree_1";
/// In a list of ids, this stands for the button that taps a tempo.
pub const TAP: &str = "tap";

/// Controls that stand side by side under one heading.
pub struct Group {
    pub heading: &'static str,
    /// The controls' ids, from left to right.
    pub controls: &'static [&'static str],
}

/// The groups on a card, from left to right in each of its two rows.
pub struct Rows {
    pub upper: &'static [Group],
    pub lower: &'static [Group],
}

/// Fills `area` with a card of controls.
pub fn show(ui: &mut Ui, panel: &mut Panel, rows: &Rows, area: Rect) {
    const BETWEEN: f32 = 18.0;
    const HEADING: f32 = 19.0;
    let area = theme::paint_card(ui, area);
    let share =
        |id: &str| if id != TAP && matches!(Control::of(id).kind, Kind::Choice(_)) { 1.3 } else { 1.0 };
    let width_of_a_share = |row: &[Group]| {
        let shares: f32 = row.iter().flat_map(|group| group.controls.iter().map(|id| share(id))).sum();
        (area.width() - BETWEEN * (row.len() as f32 - 1.0)) / shares
    };
    let height = (area.height() / 2.0 + 4.0).min(150.0);
    for (row, top) in [(rows.upper, area.top() - 4.0), (rows.lower, area.top() - 2.0 + height)] {
        let (mut left, unit) = (area.left(), width_of_a_share(row));
        for Group { heading, controls } in row {
            let text =
                ui.painter().text(pos2(left, top), Align2::LEFT_TOP, heading, theme::font(12.5), AMBER);
            for id in *controls {
                let cell = Rect::from_min_size(
                    pos2(left, top + HEADING),
                    vec2(share(id) * unit, height - HEADING - 2.0),
                );
                show_control(ui, panel, id, cell.shrink2(vec2(3.0, 0.0)));
                left = cell.right();
            }
            ui.painter().hline(text.right() + 6.0..=left, text.center().y, Stroke::new(1.0, RAISED));
            left += BETWEEN;
        }
    }
}

/// Shows a control as a list, a toggle or a knob, whichever suits its kind.
pub fn show_control(ui: &mut Ui, panel: &mut Panel, id: &str, cell: Rect) {
    match id {
        SCALE_KEYS => switches::scale_keys(ui, panel, cell),
        TAP => switches::tap(ui, panel, cell),
        _ => {
            let control = Control::of(id);
            match control.kind {
                Kind::Choice(_) => switches::list(ui, panel, control, cell),
                Kind::Switch => switches::toggle(ui, panel, control, cell),
                Kind::Number { .. } => knob::knob(ui, panel, control, cell),
            }
        }
    }
}
