//! The page for foot control: the mappings beside the set list.

mod mappings;
mod set_list;

use egui::{Rect, Ui, UiBuilder};

use super::page::{Page, PageContext};
use crate::theme;
use crate::widgets::area::cut_left;

pub struct FootPage;

impl<State> Page<State> for FootPage {
    fn name(&self) -> &'static str {
        "Foot control"
    }

    fn help(&self) -> &'static str {
        "What each MIDI pedal and switch does, and the set list."
    }

    fn show(&mut self, ui: &mut Ui, context: &mut PageContext<State>, mut area: Rect) {
        let PageContext { panel, link, presets, is_in_a_daw, .. } = context;
        let width = area.width() - 330.0;
        let mut card = |name: &str, area: Rect| {
            let mut card = ui.new_child(UiBuilder::new().id_salt(name).max_rect(theme::paint_card(ui, area)));
            card.spacing_mut().item_spacing = egui::vec2(5.0, 4.0);
            card
        };
        mappings::show(&mut card("mappings", cut_left(&mut area, width)), panel, link, *is_in_a_daw);
        set_list::show(&mut card("set list", area), panel, link, presets);
    }
}
