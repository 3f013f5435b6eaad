//! The line of help that the footer shows. Any widget may offer one while it is drawn, and the most urgent is shown.

use egui::{Color32, Context, Id, Response, Ui};

use crate::theme::{ALARM, AMBER, DIM};

/// How urgent a line is, from the least to the most.
#[derive(Clone, Copy, Default, PartialEq, PartialOrd)]
pub(crate) enum Rank {
    #[default]
    Nothing,
    /// The help of the widget that has the keyboard's focus.
    Focused,
    /// A fault or a limit that lasts, whatever the pointer is on.
    Notice,
    PointedAt,
    Dragged,
    /// Why the text that is being typed will not be taken.
    Refusal,
}

#[derive(Clone, Default)]
pub(crate) struct Line {
    pub rank: Rank,
    pub text: String,
    pub colour: Color32,
}

/// Keeps a line for this frame, unless one that is as urgent has been kept already.
pub(crate) fn claim(context: &Context, line: Line) {
    context.data_mut(|data| {
        let best = data.get_temp_mut_or_default::<Line>(Id::NULL);
        if line.rank > best.rank {
            *best = line;
        }
    });
}

/// Returns the most urgent line of this frame, and forgets it.
pub(crate) fn take(context: &Context) -> Option<Line> {
    context.data_mut(|data| data.remove_temp::<Line>(Id::NULL))
}

fn claim_for(response: &Response, text: &str, colour: Color32) {
    let rank = if response.dragged() {
        Rank::Dragged
    } else if response.contains_pointer() {
        Rank::PointedAt
    } else if response.has_focus() {
        Rank::Focused
    } else {
        return;
    };
    claim(&response.ctx, Line { rank, text: text.to_owned(), colour });
}

/// Shows a widget's help while the widget is dragged, is pointed at or has the focus.
pub fn offer(response: &Response, help: &str) {
    claim_for(response, help, DIM);
}

/// As [`offer`], in the colour of a warning.
pub fn warn(response: &Response, warning: &str) {
    claim_for(response, warning, AMBER);
}

/// Shows an error in this frame, whatever else is offered.
pub fn refuse(ui: &Ui, error: String) {
    claim(ui.ctx(), Line { rank: Rank::Refusal, text: error, colour: ALARM });
}
