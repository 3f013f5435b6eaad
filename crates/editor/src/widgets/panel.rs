//! What every control has in common: it is dimmed while it does nothing, says why, and can be learnt.

use egui::{Popup, Rect, Response, Ui, UiBuilder, vec2};
use fretshift_patch::control::{Control, Situation};
use fretshift_patch::foot::{FootControl, TapTempo, Target};
use fretshift_patch::names::Spelling;

use super::help;
use super::learner::Learner;
use crate::edits::Gestures;
use crate::theme;

/// The opacity of a control that does nothing: it can still be read, but is plainly fainter than the others.
const DIMMED: f32 = 0.38;

/// What a widget needs in order to show a control and to change it. The editor makes one for each frame.
pub struct Panel<'a> {
    /// Reads the controls, and edits them.
    pub gestures: Gestures<'a>,
    /// What the host and its channels provide, which decides whether some controls have any effect.
    pub(crate) situation: Situation,
    /// The position of Pedal, from 0 to 1, after Footswitch has moved it.
    pub(crate) pedal: f32,
    /// Whether Freeze has a pad sounding.
    pub(crate) is_frozen: bool,
    /// A copy of the mappings and the set list, as they were when the frame began.
    pub(crate) foot: FootControl,
    pub(crate) learner: &'a mut Learner,
    pub(crate) taps: &'a mut TapTempo,
}

impl Panel<'_> {
    pub fn why_no_effect(&self, control: &Control) -> Option<String> {
        // Reference always has an effect here, since the tuner uses it.
        control.why_no_effect(&self.gestures.patch, self.situation).filter(|_| control.id != "reference")
    }

    /// Returns the `Ui` to draw a control in, which is dimmed while the control does nothing. It can still be set then.
    pub fn cell(&self, ui: &mut Ui, control: &Control, area: Rect) -> Ui {
        let mut cell = ui.new_child(UiBuilder::new().id_salt(control.id).max_rect(area));
        if self.why_no_effect(control).is_some() {
            cell.multiply_opacity(DIMMED);
        }
        cell
    }

    /// A value as the editor shows it. Hosts and files name the keys with sharps alone.
    pub fn text(&self, control: &Control, value: f32) -> String {
        match control.id {
            "key" => Spelling::of_key(value as i32, self.gestures.patch.settings.scale)
                .letter(value as i32)
                .to_owned(),
            _ => control.text(value),
        }
    }

    /// Attaches to a control's widget its line of help, its menu for MIDI learn, and a dot if MIDI moves it.
    pub fn attach(&mut self, ui: &Ui, control: &'static Control, response: &Response) {
        let (name, value) = (control.name, self.text(control, self.gestures.value(control)));
        match self.why_no_effect(control) {
            Some(reason) => {
                let reason = format!("does nothing now: {reason}.");
                ui.ctx()
                    .accesskit_node_builder(response.id, |node| node.set_description(format!("It {reason}")));
                help::warn(response, &format!("{name} ({value}) {reason}"));
            }
            None => help::offer(response, &format!("{name} ({value}): {}", control.help)),
        }
        self.learnable(ui, &[Target::whole(control)], response);
    }

    /// Makes a right click on the widget open a menu that offers to learn each of these targets.
    pub fn learnable(&mut self, ui: &Ui, targets: &[Target], response: &Response) {
        if self.foot.mappings.iter().any(|mapping| mapping.target.name() == targets[0].name())
            && targets.len() == 1
        {
            ui.painter().circle_filled(response.rect.right_top() + vec2(-5.0, 5.0), 2.5, theme::BLUE);
        }
        // The menu needs an id of its own, since a drop-down list's popup has the default one.
        Popup::context_menu(response)
            .id(response.id.with("menu"))
            .show(|ui| self.learner.menu(ui, &self.foot, targets));
    }
}
