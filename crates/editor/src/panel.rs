//! What every control has in common: it is dimmed while it does nothing, says why, and can be learnt.

use egui::{Popup, Rect, Response, Ui, UiBuilder, vec2};

use super::foot::Learner;
use super::gestures::Gestures;
use super::{footer, theme};
use fretshift_patch::control::{Control, Situation};
use fretshift_patch::foot::{FootControl, TapTempo, Target};
use fretshift_patch::names::Spelling;

/// Still readable, and plainly less than the others.
const DIMMED: f32 = 0.38;

/// One frame's way to the controls.
pub(super) struct Panel<'a> {
    pub gestures: Gestures<'a>,
    pub situation: Situation,
    /// Pedal, from 0 to 1, as far as Footswitch has taken it.
    pub pedal: f32,
    /// Whether Freeze has a pad sounding.
    pub is_frozen: bool,
    pub foot: FootControl,
    pub learner: &'a mut Learner,
    pub taps: &'a mut TapTempo,
}

impl Panel<'_> {
    pub fn why_no_effect(&self, control: &Control) -> Option<String> {
        // The tuner always goes by Reference.
        control.why_no_effect(&self.gestures.patch, self.situation).filter(|_| control.id != "reference")
    }

    /// Where to draw a control. A dimmed one can still be set, so that it is ready.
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

    /// Gives a control's widget its help, its mark if MIDI moves it, and its menu.
    pub fn attach(&mut self, ui: &Ui, control: &'static Control, response: &Response) {
        let (name, value) = (control.name, self.text(control, self.gestures.value(control)));
        match self.why_no_effect(control) {
            Some(reason) => {
                let reason = format!("does nothing now: {reason}.");
                ui.ctx()
                    .accesskit_node_builder(response.id, |node| node.set_description(format!("It {reason}")));
                footer::warn(response, &format!("{name} ({value}) {reason}"));
            }
            None => footer::offer(response, &format!("{name} ({value}): {}", control.help)),
        }
        self.learnable(ui, &[Target::whole(control)], response);
    }

    /// A right click offers to learn each of these.
    pub fn learnable(&mut self, ui: &Ui, targets: &[Target], response: &Response) {
        if self.foot.mappings.iter().any(|mapping| mapping.target.name() == targets[0].name())
            && targets.len() == 1
        {
            ui.painter().circle_filled(response.rect.right_top() + vec2(-5.0, 5.0), 2.5, theme::BLUE);
        }
        // A list already has a popup under the usual id.
        Popup::context_menu(response)
            .id(response.id.with("menu"))
            .show(|ui| self.learner.menu(ui, &self.foot, targets));
    }
}
