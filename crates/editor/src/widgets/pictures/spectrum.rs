//! The input's spectrum as a filled shape, and the output's as a line over it.

use egui::{Align2, Mesh, Pos2, Rect, Shape, Stroke, Ui, pos2, vec2};

use super::screen::screen;
use crate::scope::{FLOOR_DB, Scope};
use crate::theme::{self, AMBER, BLUE, CARD, DIM};

const LOWEST_HZ: f32 = 30.0;
const HIGHEST_HZ: f32 = 14_000.0;
const TOP_DB: f32 = -6.0;

pub fn spectrum(ui: &Ui, area: Rect, scope: &Scope) {
    let painter = screen(ui, area, "Spectrum", "input and output");
    let plot = Rect::from_min_max(area.min + vec2(10.0, 10.0), area.max - vec2(10.0, 19.0));
    for (hertz, name) in [
        (50.0, "50"),
        (100.0, "100"),
        (200.0, "200"),
        (500.0, "500"),
        (1e3, "1k"),
        (2e3, "2k"),
        (5e3, "5k"),
        (1e4, "10k"),
    ] {
        let x = plot.left() + plot.width() * (hertz / LOWEST_HZ).log(HIGHEST_HZ / LOWEST_HZ);
        painter.vline(x, plot.y_range(), Stroke::new(1.0, CARD));
        painter.text(pos2(x, plot.bottom() + 2.0), Align2::CENTER_TOP, name, theme::font(10.5), DIM);
    }
    let [input, output] = [&scope.spectra_db.input, &scope.spectra_db.output]
        .map(|levels_db| curve(plot, levels_db, scope.bin_hz));
    let mut fill = Mesh::default();
    for (point, index) in input.iter().zip((0..).step_by(2)) {
        fill.colored_vertex(*point, BLUE.gamma_multiply(0.65));
        fill.colored_vertex(pos2(point.x, plot.bottom()), BLUE.gamma_multiply(0.12));
        if index > 0 {
            fill.add_triangle(index - 2, index - 1, index);
            fill.add_triangle(index - 1, index, index + 1);
        }
    }
    painter.add(fill);
    painter.add(Shape::line(output, Stroke::new(1.4, AMBER)));

    let legend = area.right_top() + vec2(-116.0, 15.0);
    painter.rect_filled(Rect::from_center_size(legend, vec2(12.0, 9.0)), 1, BLUE.gamma_multiply(0.65));
    painter.text(legend + vec2(11.0, 0.0), Align2::LEFT_CENTER, "In", theme::font(12.5), BLUE);
    painter.hline(legend.x + 52.0..=legend.x + 66.0, legend.y, Stroke::new(1.6, AMBER));
    painter.text(legend + vec2(72.0, 0.0), Align2::LEFT_CENTER, "Out", theme::font(12.5), AMBER);
}

/// A point every other column: the highest bin under it, or in the bass a blend of the two around it.
fn curve(plot: Rect, levels_db: &[f32], bin_hz: f32) -> Vec<Pos2> {
    let columns = (plot.width() / 2.0) as usize;
    let bin =
        |column: usize| LOWEST_HZ * (HIGHEST_HZ / LOWEST_HZ).powf(column as f32 / columns as f32) / bin_hz;
    let level_db = |bin: usize| levels_db.get(bin).copied().unwrap_or(FLOOR_DB);
    let point = |column: usize| {
        let (from, to) = (bin(column), bin(column + 1));
        let blend = egui::lerp(level_db(from as usize)..=level_db(from as usize + 1), from.fract());
        let highest = (from as usize + 1..=to as usize).map(level_db).fold(blend, f32::max);
        plot.lerp_inside([
            column as f32 / columns as f32,
            ((highest - TOP_DB) / (FLOOR_DB - TOP_DB)).clamp(0.0, 1.0),
        ])
    };
    (0..=columns).map(point).collect()
}
