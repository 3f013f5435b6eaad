//! The page of the textures, which work in any mode.

use egui::{Rect, Ui};
use fretshift_patch::control::{Control, Patch};

use super::page::{Page, PageContext};
use crate::widgets::groups::{self, Group, Rows, TAP};

const ROWS: Rows = Rows {
    upper: &[
        Group { heading: "Swell", controls: &["swell"] },
        Group { heading: "Freeze", controls: &["freeze", "freeze_level"] },
        Group { heading: "Detune", controls: &["detune", "spread"] },
        Group { heading: "Filter", controls: &["filter", "resonance", "filter_envelope"] },
    ],
    lower: &[Group {
        heading: "Echo",
        controls: &["echo", "echo_feedback", "echo_shift", "echo_time", "echo_sync", "tempo", TAP],
    }],
};

pub struct TexturesPage;

impl<State> Page<State> for TexturesPage {
    fn name(&self) -> &'static str {
        "Textures"
    }

    fn help(&self) -> &'static str {
        "Swell, freeze, detune, filter and echoes, in any mode. The dot shows that one is on."
    }

    fn is_on(&self, patch: &Patch, _: &State) -> bool {
        ["swell", "freeze", "detune", "filter", "echo"]
            .map(Control::of)
            .iter()
            .any(|control| control.get(patch) != control.default())
    }

    fn show(&mut self, ui: &mut Ui, context: &mut PageContext<State>, area: Rect) {
        groups::show(ui, &mut context.panel, &ROWS, area);
    }
}
