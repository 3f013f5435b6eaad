//! Foot control in the editor: learning, the activity light, and the page of mappings and the set list.

mod learner;
mod light;
mod mappings;
mod set_list;

use egui::{CursorIcon, Key, Rect, Response, Ui, UiBuilder};

use super::panel::Panel;
use super::presets::PresetBar;
use super::{cut_left, footer, theme};
use fretshift_patch::foot::{Action, FootLink, Target};
pub use learner::Learner;
pub use light::ActivityLight;

pub fn page(
    ui: &mut Ui,
    panel: &mut Panel,
    link: &FootLink,
    presets: &mut PresetBar,
    is_in_a_daw: bool,
    mut area: Rect,
) {
    let width = area.width() - 330.0;
    let mut card = |name: &str, area: Rect| {
        let mut card = ui.new_child(UiBuilder::new().id_salt(name).max_rect(theme::paint_card(ui, area)));
        card.spacing_mut().item_spacing = egui::vec2(5.0, 4.0);
        card
    };
    mappings::show(&mut card("mappings", cut_left(&mut area, width)), panel, link, is_in_a_daw);
    set_list::show(&mut card("set list", area), panel, link, presets);
}

/// Makes a tuner, small or large, open and close the large one.
pub fn tuner_switch(ui: &Ui, panel: &mut Panel, link: &FootLink, tuner: &Response) {
    let is_tuning = link.is_tuning();
    let help = if is_tuning {
        "Click to close the tuner and play on."
    } else {
        "Click for a large tuner, which mutes the output."
    };
    footer::offer(&tuner.clone().on_hover_cursor(CursorIcon::PointingHand), help);
    panel.learnable(ui, &[Target::Action(Action::Tuner)], tuner);
    if tuner.clicked() || (is_tuning && ui.input(|input| input.key_pressed(Key::Escape))) {
        link.set_tuning(!is_tuning);
    }
}
