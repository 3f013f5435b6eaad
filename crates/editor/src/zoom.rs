//! Zooms everything in a window to the window's size.
//!
//! The window library answers a change of egui's own zoom by resizing the window. So this one is put between
//! the two: egui is shown a smaller screen with finer pixels, and what it draws is enlarged.

use std::sync::Arc;

use egui::emath::TSTransform;
use egui::{Context, Event, FullOutput, Plugin, RawInput, Rect, Shape, Vec2};

struct Zoom {
    drawn_for: Vec2,
    /// The window's size in its own points.
    window: Vec2,
    /// The window's pixels in one of its own points.
    pixels_per_point: f32,
}

impl Zoom {
    fn factor(&self) -> f32 {
        // A window that is minimised has no size.
        (self.window / self.drawn_for).min_elem().max(0.25)
    }
}

/// Zooms the window from now on, so that its contents have at least this size, and exactly that in one direction.
pub fn fit(context: &Context, drawn_for: Vec2) {
    context.add_plugin(Zoom { drawn_for, window: drawn_for, pixels_per_point: 1.0 });
}

/// Returns how many of the window's points one point of the contents takes up.
#[must_use]
pub fn factor(context: &Context) -> f32 {
    context.with_plugin(|zoom: &mut Zoom| zoom.factor()).unwrap_or(1.0)
}

impl Plugin for Zoom {
    fn debug_name(&self) -> &'static str {
        "Zoom"
    }

    fn input_hook(&mut self, _: &Context, input: &mut RawInput) {
        self.window = input.screen_rect.map_or(self.window, |screen| screen.size());
        let factor = self.factor();
        input.screen_rect = Some(Rect::from_min_size(egui::Pos2::ZERO, self.window / factor));
        if let Some(viewport) = input.viewports.get_mut(&input.viewport_id) {
            self.pixels_per_point = viewport.native_pixels_per_point.unwrap_or(1.0);
            viewport.native_pixels_per_point = Some(self.pixels_per_point * factor);
        }
        for event in &mut input.events {
            if let Event::PointerMoved(position) | Event::PointerButton { pos: position, .. } = event {
                *position = *position / factor;
            }
        }
    }

    fn output_hook(&mut self, _: &Context, output: &mut FullOutput) {
        output.pixels_per_point = self.pixels_per_point;
        for clipped in output.shapes.iter_mut().filter(|_| self.factor() != 1.0) {
            clipped.transform(TSTransform::from_scaling(self.factor()));
            mark_text(&mut clipped.shape, self.pixels_per_point);
        }
    }
}

/// Marks text as laid out for the window's pixels, which it is once it has been enlarged.
fn mark_text(shape: &mut Shape, pixels_per_point: f32) {
    match shape {
        Shape::Text(text) => Arc::make_mut(&mut text.galley).pixels_per_point = pixels_per_point,
        Shape::Vec(shapes) => shapes.iter_mut().for_each(|shape| mark_text(shape, pixels_per_point)),
        _ => (),
    }
}
