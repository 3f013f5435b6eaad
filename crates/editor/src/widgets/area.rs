//! Dividing a rectangle among widgets.

use egui::Rect;

use crate::size::DEFAULT_SIZE;

/// The space around the editor's contents, and that between two cards, in points.
pub(crate) const MARGIN: f32 = 14.0;
pub const GAP: f32 = 8.0;

/// Takes a strip off the top of `rest`.
pub fn cut_top(rest: &mut Rect, height: f32) -> Rect {
    let strip = rest.with_max_y(rest.top() + height);
    rest.min.y = strip.bottom() + GAP;
    strip
}

/// Takes a column off the left of `rest`.
pub fn cut_left(rest: &mut Rect, width: f32) -> Rect {
    let column = rest.with_max_x(rest.left() + width);
    rest.min.x = column.right() + GAP;
    column
}

/// The width of the left column, which has the Semitones dial and the tuner. It takes a fifth of whatever the window
/// has to spare. `area` spans the editor from margin to margin.
pub(crate) fn dial_width(area: Rect) -> f32 {
    200.0 + 0.2 * (area.width() + 2.0 * MARGIN - DEFAULT_SIZE[0] as f32)
}
