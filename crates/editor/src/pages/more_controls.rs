//! The page of the controls that all modes share.

use egui::{Rect, Ui};

use super::page::{Page, PageContext};
use crate::widgets::groups::{self, Group, Rows};

const ROWS: Rows = Rows {
    upper: &[
        Group { heading: "Whammy", controls: &["pedal", "footswitch", "rise", "fall"] },
        Group { heading: "Pitch", controls: &["glide", "fine"] },
        Group { heading: "Voices", controls: &["engine", "spread"] },
        Group { heading: "Range of notes", controls: &["range_low", "range_high"] },
    ],
    lower: &[
        Group { heading: "Formants", controls: &["formants", "formant_shift", "formant_detail"] },
        Group { heading: "Tracking", controls: &["reference", "hysteresis"] },
        Group { heading: "Set-up", controls: &["input", "response", "output"] },
    ],
};

pub struct MoreControlsPage;

impl<State> Page<State> for MoreControlsPage {
    fn name(&self) -> &'static str {
        "More controls"
    }

    fn help(&self) -> &'static str {
        "The controls that all modes share."
    }

    fn show(&mut self, ui: &mut Ui, context: &mut PageContext<State>, area: Rect) {
        groups::show(ui, &mut context.panel, &ROWS, area);
    }
}
