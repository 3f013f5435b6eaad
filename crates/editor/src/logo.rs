//! The logo: a string, and the same string shifted.

use egui::{Color32, Pos2, Rect, Shape, Stroke, Ui, pos2};

use crate::theme::{AMBER, BACKGROUND, BLUE};

/// A string, drawn as so many cycles of a sine.
struct Wave {
    cycles: f32,
    colour: Color32,
}

const STRINGS: [Wave; 2] = [Wave { cycles: 1.0, colour: BLUE }, Wave { cycles: 2.0, colour: AMBER }];

fn points(area: Rect, cycles: f32) -> impl Iterator<Item = Pos2> {
    let along = (0..=128_u8).map(|n| f32::from(n) / 128.0);
    along.map(move |x| area.lerp_inside([x, 0.5 - 0.5 * (x * cycles * std::f32::consts::TAU).sin()]))
}

pub(crate) fn paint(ui: &Ui, area: Rect) {
    for Wave { cycles, colour } in STRINGS {
        ui.painter().add(Shape::line(points(area, cycles).collect(), Stroke::new(2.2, colour)));
    }
}

/// The logo on a rounded square, row by row, as red, green, blue and opacity.
#[must_use]
pub fn icon(side: u16) -> Vec<[u8; 4]> {
    let size = f32::from(side);
    let square = Rect::from_min_max(Pos2::ZERO, pos2(size, size));
    let coverage = |distance: f32, reach: f32| (reach - distance + 0.5).clamp(0.0, 1.0);
    let pixel = |at: Pos2| {
        let colour = STRINGS.into_iter().fold(BACKGROUND, |under, Wave { cycles, colour }| {
            let string = points(square.shrink2(egui::vec2(0.14, 0.25) * size), cycles);
            let distance = string.map(|point| point.distance(at)).fold(f32::MAX, f32::min);
            under.lerp_to_gamma(colour, coverage(distance, 0.04 * size))
        });
        let opacity = coverage(square.shrink(0.2 * size).distance_to_pos(at), 0.2 * size);
        [colour.r(), colour.g(), colour.b(), (255.0 * opacity) as u8]
    };
    (0..side)
        .flat_map(|y| (0..side).map(move |x| pixel(pos2(f32::from(x) + 0.5, f32::from(y) + 0.5))))
        .collect()
}
