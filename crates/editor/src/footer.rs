//! The bottom line. Help is shown here and not in tooltips, so that nothing ever covers a value.

use egui::{Align, Color32, Context, Id, Label, Layout, OpenUrl, Rect, Response, RichText, Ui, UiBuilder};

use super::panel::Panel;
use super::theme::{ALARM, AMBER, DIM};
use fretshift_patch::control::cannot_part_notes;
use fretshift_patch::document::config_folder;

/// The line that has the best claim in this frame.
#[derive(Clone, Default)]
struct Line {
    rank: u8,
    text: String,
    colour: Color32,
}

fn claim(context: &Context, line: Line) {
    context.data_mut(|data| {
        let best = data.get_temp_mut_or_default::<Line>(Id::NULL);
        if line.rank > best.rank {
            *best = line;
        }
    });
}

/// What is being dragged comes before what is pointed at, and that before what has the focus.
fn claim_for(response: &Response, text: &str, colour: Color32) {
    let rank = [response.has_focus(), response.contains_pointer(), response.dragged()]
        .iter()
        .rposition(|&is_so| is_so);
    if let Some(rank) = rank {
        claim(&response.ctx, Line { rank: 2 * rank as u8 + 1, text: text.to_owned(), colour });
    }
}

pub fn offer(response: &Response, help: &str) {
    claim_for(response, help, DIM);
}

pub fn warn(response: &Response, warning: &str) {
    claim_for(response, warning, AMBER);
}

pub fn refuse(ui: &Ui, error: String) {
    claim(ui.ctx(), Line { rank: u8::MAX, text: error, colour: ALARM });
}

/// `refusal` is why the input passes through unshifted, if it does.
pub fn show(ui: &mut Ui, panel: &Panel, refusal: Option<String>, area: Rect) {
    let area = area.with_max_x(area.right() - 6.0);
    let ui = &mut ui.new_child(UiBuilder::new().max_rect(area).layout(Layout::right_to_left(Align::Center)));
    ui.spacing_mut().interact_size.y = 16.0;
    manual_link(ui);
    ui.label(RichText::new(concat!("Version ", env!("CARGO_PKG_VERSION"))).size(12.0));

    // It matters more than the help of a control that merely has the focus.
    let damage =
        panel.foot.damage.messages.first().map(|message| (format!("Foot control: {message}"), ALARM));
    let refusal = refusal.map(|reason| (format!("Not shifting: {reason}."), ALARM));
    if let Some((text, colour)) =
        refusal.or(damage).or(cannot_part_notes(&panel.gestures.patch.settings).map(|text| (text, AMBER)))
    {
        claim(ui.ctx(), Line { rank: 2, text, colour });
    }
    let line = ui.data_mut(|data| data.remove_temp::<Line>(Id::NULL)).filter(|line| line.rank > 0);
    let (text, colour) = line.map_or_else(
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
        Some(outcome) => warn(&link, &outcome),
        None => offer(&link, "Opens the player's guide in your browser. It needs no internet."),
    }
}
