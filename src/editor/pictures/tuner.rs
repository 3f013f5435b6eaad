//! A needle tuner for the input.

use egui::{Align2, Rect, Stroke, Ui, pos2, vec2};

use super::screen;
use crate::editor::theme::{self, BLUE, DIM, EDGE, TEXT};
use crate::names::{note_name, note_of};

const IN_TUNE_CENTS: f32 = 3.0;

pub fn tuner(ui: &Ui, area: Rect, hertz: Option<f32>, reference_hz: f32) {
    let note = hertz.map(|hertz| note_of(hertz, reference_hz));
    let cents = note.map(|note| 100.0 * (note - note.round()));
    let is_in_tune = cents.is_some_and(|cents| cents.abs() <= IN_TUNE_CENTS);
    let name = note.map_or("-".to_owned(), |note| note_name(note.round() as i32));
    let verdict = match cents {
        None => "play one string".to_owned(),
        Some(_) if is_in_tune => "in tune".to_owned(),
        Some(cents) => format!("{:.0} cents {}", cents.abs(), if cents < 0.0 { "flat" } else { "sharp" }),
    };
    let painter = screen(ui, area, "Tuner", &format!("{name}, {verdict}"));
    painter.text(area.left_top() + vec2(12.0, 15.0), Align2::LEFT_CENTER, "Tuner", theme::font(12.5), DIM);
    painter.text(
        area.right_top() + vec2(-12.0, 15.0),
        Align2::RIGHT_CENTER,
        format!("A {reference_hz:.0}"),
        theme::font(12.5),
        DIM,
    );

    let colour = if is_in_tune {
        BLUE
    } else if note.is_some() {
        TEXT
    } else {
        DIM
    };
    let middle = area.center();
    painter.text(middle - vec2(0.0, 22.0), Align2::CENTER_CENTER, name, theme::font(36.0), colour);
    painter.text(middle + vec2(0.0, 41.0), Align2::CENTER_CENTER, verdict, theme::font(12.5), colour);
    let line = |cents: f32, reach: f32, stroke: Stroke| {
        let x = middle.x + cents / 50.0 * (area.width() / 2.0 - 18.0);
        painter.line_segment([-reach, reach].map(|y| pos2(x, middle.y + 17.0 + y)), stroke);
    };
    for tick in (-10..=10_i8).map(|tick| 5.0 * f32::from(tick)) {
        let reach = if tick == 0.0 {
            12.0
        } else if tick % 25.0 == 0.0 {
            8.0
        } else {
            4.0
        };
        line(tick, reach, Stroke::new(1.5, if tick == 0.0 { DIM } else { EDGE }));
    }
    if let Some(cents) = cents {
        line(cents, 13.0, Stroke::new(if is_in_tune { 6.0 } else { 3.0 }, colour));
    }
}
