//! The top row: the name, presets, undo, A/B and the meters.

use egui::{
    Align, Button, Key, KeyboardShortcut, Label, Layout, Modifiers, Rect, RichText, Ui, UiBuilder, vec2,
};

use super::presets::PresetBar;
use crate::edits::{Direction, Gestures};
use crate::logo;
use crate::scope::Scope;
use crate::theme::{AMBER, BLUE, TEXT, WELL};
use crate::widgets::area::cut_left;
use crate::widgets::level_meter::level_meter;
use crate::widgets::switches::lit;
use crate::widgets::{Panel, help};

pub fn show(ui: &mut Ui, panel: &mut Panel, presets: &mut PresetBar, scope: &mut Scope, mut area: Rect) {
    logo::paint(ui, cut_left(&mut area, 29.0).shrink2(vec2(0.5, 8.0)));
    let ui = &mut ui.new_child(UiBuilder::new().max_rect(area).layout(Layout::left_to_right(Align::Center)));
    ui.spacing_mut().item_spacing.x = 3.0;
    ui.spacing_mut().button_padding.x = 7.0;
    ui.label(RichText::new("FRETSHIFT").size(17.0).extra_letter_spacing(1.2).color(TEXT));
    ui.add_space(10.0);
    presets.show(ui, panel);
    ui.add_space(10.0);
    undo_buttons(ui, &mut panel.gestures);
    ui.add_space(10.0);
    side_buttons(ui, &mut panel.gestures);

    let (upper, lower) = area.with_min_x(area.right() - 160.0).split_top_bottom_at_fraction(0.5);
    level_meter(ui, upper.shrink2(vec2(0.0, 1.0)), "In", BLUE, &mut scope.levels.input);
    level_meter(ui, lower.shrink2(vec2(0.0, 1.0)), "Out", AMBER, &mut scope.levels.output);
}

fn undo_buttons(ui: &mut Ui, gestures: &mut Gestures) {
    for (name, direction) in [("Undo", Direction::Undo), ("Redo", Direction::Redo)] {
        let step = gestures.history().next(direction).map(|step| step.name());
        let button = ui.add_enabled(step.is_some(), Button::new(name));
        help::offer(
            &button,
            &step.map_or(format!("Nothing to {}.", name.to_lowercase()), |step| format!("{name} {step}.")),
        );
        if button.clicked() {
            gestures.take_step(direction);
        }
    }
}

pub fn undo_keys(ui: &Ui, gestures: &mut Gestures) {
    // With Shift first, since the plain shortcut would match that too.
    let shortcuts = [
        (Modifiers::SHIFT, Key::Z, Direction::Redo),
        (Modifiers::NONE, Key::Y, Direction::Redo),
        (Modifiers::NONE, Key::Z, Direction::Undo),
    ];
    for (shift, key, direction) in shortcuts.into_iter().filter(|_| !ui.ctx().text_edit_focused()) {
        if ui.input_mut(|input| {
            input.consume_shortcut(&KeyboardShortcut::new(Modifiers::COMMAND | shift, key))
        }) {
            gestures.take_step(direction);
        }
    }
}

fn side_buttons(ui: &mut Ui, gestures: &mut Gestures) {
    const SIDES: [&str; 2] = ["A", "B"];
    let current = usize::from(gestures.is_on_b());
    for (side, name) in SIDES.into_iter().enumerate() {
        let button = ui.add(lit(name, side == current).min_size(vec2(25.0, 0.0)));
        help::offer(&button, "A and B are two sounds to compare. Each has its own undo.");
        if button.clicked() && side != current {
            gestures.change_sides();
        }
    }
    let copy = ui.button("Copy");
    help::offer(&copy, &format!("Copies {} to {}.", SIDES[current], SIDES[1 - current]));
    if copy.clicked() {
        gestures.copy_to_other_side();
    }
}

pub fn latency(ui: &mut Ui, scope: &Scope, area: Rect) {
    let text = scope.latency_ms.map_or("- ms".to_owned(), |ms| format!("{ms:.1} ms"));
    ui.painter().rect_filled(area, 12, WELL);
    let label = ui.place(area, Label::new(RichText::new(text).color(TEXT)));
    help::offer(&label, "The latency that Fretshift adds. Response sets it.");
}
