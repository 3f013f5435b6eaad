//! The page of pictures: the notes or the arpeggio's steps, over the tuner and the spectrum.

use egui::{Rect, Ui};
use fretshift_dsp::Mode;

use super::page::{Page, PageContext};
use crate::widgets::area::{cut_left, cut_top, dial_width};
use crate::widgets::pictures;
use crate::widgets::step_grid::step_grid;

pub struct DisplayPage;

impl<State> Page<State> for DisplayPage {
    fn name(&self) -> &'static str {
        "Display"
    }

    fn help(&self) -> &'static str {
        "The notes, the tuner and the spectrum."
    }

    fn show(&mut self, ui: &mut Ui, context: &mut PageContext<State>, mut area: Rect) {
        let PageContext { panel, scope, link, .. } = context;
        let (settings, height) = (panel.gestures.patch.settings, (0.48 * area.height()).min(190.0));
        let top = cut_top(&mut area, height);
        if let Some(refusal) = scope.tap.refusal() {
            pictures::notice(ui, top, &format!("Not shifting: {refusal}."));
        } else if settings.mode == Mode::Arpeggio {
            step_grid(ui, top, panel, scope.status.arp_step);
        } else {
            pictures::keyboard(ui, top, scope, &settings);
        }
        let width = dial_width(area);
        let tuner = pictures::tuner(ui, cut_left(&mut area, width), scope.tuner_hz, &settings);
        pictures::tuner_switch(ui, panel, link, &tuner);
        pictures::spectrum(ui, area, scope);
    }
}
