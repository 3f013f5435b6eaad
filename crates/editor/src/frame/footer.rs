//! The bottom line. Help is shown here and not in tooltips, so that nothing ever covers a value.

use egui::{Align, Label, Layout, OpenUrl, Rect, RichText, Ui, UiBuilder};
use fretshift_patch::control::cannot_part_notes;
use fretshift_patch::document::config_folder;

use crate::theme::{ALARM, AMBER, DIM};
use crate::widgets::Panel;
use crate::widgets::help::{self, Line, Rank};

/// `refusal` is why the input passes through unshifted, if it does.
pub fn show(ui: &mut Ui, panel: &Panel, refusal: Option<String>, area: Rect) {
    let area = area.with_max_x(area.right() - 6.0);
    let ui = &mut ui.new_child(UiBuilder::new().max_rect(area).layout(Layout::right_to_left(Align::Center)));
    ui.spacing_mut().interact_size.y = 16.0;
    manual_link(ui);
    ui.label(RichText::new(concat!("Version ", env!("CARGO_PKG_VERSION"))).size(12.0));

    let damage =
        panel.foot.damage.messages.first().map(|message| (format!("Foot control: {message}"), ALARM));
    let refusal = refusal.map(|reason| (format!("Not shifting: {reason}."), ALARM));
    if let Some((text, colour)) =
        refusal.or(damage).or(cannot_part_notes(&panel.gestures.patch.settings).map(|text| (text, AMBER)))
    {
        help::claim(ui.ctx(), Line { rank: Rank::Notice, text, colour });
    }
    let (text, colour) = help::take(ui.ctx()).map_or_else(
        || {
            (
                "Point at a control for help. Right-click it to learn a MIDI pedal or switch.".to_owned(),
                DIM.gamma_multiply(0.7),
            )
        },
        |line| (line.text, line.colour),
    );
    ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
        ui.add(Label::new(RichText::new(text).size(12.5).color(colour)).truncate())
    });
}

/// Nothing tells whether a browser has opened, so the help says where the pages are.
fn manual_link(ui: &mut Ui) {
    let link = ui.link(RichText::new("Manual").size(12.0));
    if link.clicked() {
        let outcome = match crate::manual::write(config_folder().as_deref()) {
            Ok(path) => {
                ui.ctx().open_url(OpenUrl::new_tab(path.display()));
                format!("If no browser opens, the manual is at {}", path.display())
            }
            Err(error) => format!("Cannot write the manual's pages: {error}"),
        };
        ui.data_mut(|data| data.insert_temp(link.id, outcome));
    }
    match ui.data(|data| data.get_temp::<String>(link.id)) {
        Some(outcome) => help::warn(&link, &outcome),
        None => help::offer(&link, "Opens the player's guide in your browser. It needs no internet."),
    }
}
