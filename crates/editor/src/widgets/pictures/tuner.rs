//! A needle tuner for the input: a small one, and one to be read from standing height.

use egui::{Align2, Color32, CursorIcon, Key, Painter, Rect, Response, Sense, Shape, Stroke, Ui, pos2, vec2};
use fretshift_dsp::Settings;
use fretshift_patch::foot::{Action, FootLink, Target};
use fretshift_patch::names::note_of;

use super::screen::sensing_screen;
use super::spelling::spelling;
use crate::theme::{self, AMBER, BLUE, DIM, EDGE, RAISED, TEXT};
use crate::widgets::{Panel, help};

const IN_TUNE_CENTS: f32 = 3.0;

struct Reading {
    name: String,
    /// None while no string is heard.
    cents: Option<f32>,
    verdict: String,
    colour: Color32,
}

impl Reading {
    fn of(hertz: Option<f32>, settings: &Settings) -> Self {
        let note = hertz.map(|hertz| note_of(hertz, settings.reference_hz));
        let cents = note.map(|note| 100.0 * (note - note.round()));
        let (verdict, colour) = match cents {
            None => ("play one string".to_owned(), DIM),
            Some(cents) if cents.abs() <= IN_TUNE_CENTS => ("in tune".to_owned(), BLUE),
            Some(cents) => {
                (format!("{:.0} cents {}", cents.abs(), if cents < 0.0 { "flat" } else { "sharp" }), TEXT)
            }
        };
        let name = note.map_or("-".to_owned(), |note| spelling(settings).note_name(note.round() as i32));
        Self { name, cents, verdict, colour }
    }

    fn is_in_tune(&self) -> bool {
        self.cents.is_some_and(|cents| cents.abs() <= IN_TUNE_CENTS)
    }

    /// The scale and the needle. `size` is 1 for the small tuner.
    fn paint_needle(&self, painter: &Painter, area: Rect, y: f32, size: f32) {
        let line = |cents: f32, reach: f32, width: f32, colour: Color32| {
            let x = area.center().x + cents / 50.0 * (area.width() / 2.0 - 18.0 * size.sqrt());
            painter.line_segment(
                [-reach, reach].map(|reach| pos2(x, y + size * reach)),
                Stroke::new(size * width, colour),
            );
        };
        for tick in (-10..=10_i8).map(|tick| 5.0 * f32::from(tick)) {
            let reach = if tick % 25.0 == 0.0 { 8.0 } else { 4.0 };
            line(tick, if tick == 0.0 { 12.0 } else { reach }, 1.5, if tick == 0.0 { DIM } else { EDGE });
        }
        if let Some(cents) = self.cents {
            line(cents, 13.0, if self.is_in_tune() { 6.0 } else { 3.0 }, self.colour);
        }
    }
}

fn paint_corners(
    painter: &Painter,
    area: Rect,
    title: &str,
    colour: Color32,
    settings: &Settings,
    size: f32,
) {
    let (inset, font) = (vec2(size, 1.2 * size), theme::font(size));
    painter.text(area.left_top() + inset, Align2::LEFT_CENTER, title, font.clone(), colour);
    let reference = format!("A {:.0}", settings.reference_hz);
    painter.text(area.right_top() + vec2(-inset.x, inset.y), Align2::RIGHT_CENTER, reference, font, DIM);
}

pub fn tuner(ui: &Ui, area: Rect, hertz: Option<f32>, settings: &Settings) -> Response {
    let (reading, middle) = (Reading::of(hertz, settings), area.center());
    let description = format!("{}, {}", reading.name, reading.verdict);
    let (painter, response) = sensing_screen(ui, area, "Tuner", &description, Sense::click());
    paint_corners(&painter, area, "Tuner", DIM, settings, 12.5);
    painter.text(
        middle - vec2(0.0, 20.0),
        Align2::CENTER_CENTER,
        &reading.name,
        theme::font(36.0),
        reading.colour,
    );
    painter.text(
        middle + vec2(0.0, 43.0),
        Align2::CENTER_CENTER,
        &reading.verdict,
        theme::font(12.5),
        reading.colour,
    );
    reading.paint_needle(&painter, area, middle.y + 19.0, 1.0);
    response
}

pub fn large_tuner(ui: &Ui, area: Rect, hertz: Option<f32>, settings: &Settings) -> Response {
    let (reading, middle) = (Reading::of(hertz, settings), area.center());
    let description = format!("{}, {}", reading.name, reading.verdict);
    let (painter, response) = sensing_screen(ui, area, "Large tuner, muted", &description, Sense::click());
    if reading.is_in_tune() {
        painter.rect_filled(area, 10, BLUE.gamma_multiply(0.16));
    }
    paint_corners(&painter, area, "Muted", AMBER, settings, 28.0);
    let letter = middle - vec2(0.0, 110.0);
    painter.text(letter, Align2::CENTER_CENTER, &reading.name, theme::font(270.0), reading.colour);
    // Each arrow points the way that the needle has to go, and both are lit in tune.
    for side in [-1.0, 1.0] {
        let colour = match reading.cents {
            Some(_) if reading.is_in_tune() => BLUE,
            Some(cents) if cents * side > 0.0 => AMBER,
            _ => RAISED,
        };
        let corners = [vec2(310.0, 0.0), vec2(430.0, -80.0 * side), vec2(430.0, 80.0 * side)];
        painter.add(Shape::convex_polygon(
            corners.map(|corner| letter + vec2(side * corner.x, corner.y)).into(),
            colour,
            Stroke::NONE,
        ));
    }
    reading.paint_needle(&painter, area, middle.y + 115.0, 5.0);
    painter.text(
        middle + vec2(0.0, 225.0),
        Align2::CENTER_CENTER,
        &reading.verdict,
        theme::font(52.0),
        reading.colour,
    );
    response
}

/// Makes a tuner, small or large, open and close the large one.
pub fn tuner_switch(ui: &Ui, panel: &mut Panel, link: &FootLink, tuner: &Response) {
    let is_tuning = link.is_tuning();
    let help = if is_tuning {
        "Click to close the tuner and play on."
    } else {
        "Click for a large tuner, which mutes the output."
    };
    help::offer(&tuner.clone().on_hover_cursor(CursorIcon::PointingHand), help);
    panel.learnable(ui, &[Target::Action(Action::Tuner)], tuner);
    if tuner.clicked() || (is_tuning && ui.input(|input| input.key_pressed(Key::Escape))) {
        link.set_tuning(!is_tuning);
    }
}
