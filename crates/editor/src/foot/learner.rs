//! MIDI learn: the menu that starts it, and the wait for a message.

use std::sync::Arc;

use egui::Ui;

use super::light::describe;
use crate::dialog;
use fretshift_patch::foot::{Ends, FootControl, FootLink, Mapping, Target};

pub struct Learner {
    link: Arc<FootLink>,
    /// What is waiting for a message, and how many had come before.
    waiting: Option<(Target, u32)>,
}

/// A control that is set to one value goes by that value.
fn name(target: Target) -> String {
    match target {
        Target::Control(control, Ends { heel, toe }) if heel == toe => {
            format!("{}: {}", control.name, control.text(toe))
        }
        _ => target.name().to_owned(),
    }
}

impl Learner {
    pub fn new(link: Arc<FootLink>) -> Self {
        Self { link, waiting: None }
    }

    pub fn start(&mut self, target: Target) {
        self.waiting = Some((target, self.link.activity().0));
        self.link.set_learning(true);
    }

    pub fn cancel(&mut self) {
        self.waiting = None;
        self.link.set_learning(false);
    }

    pub fn menu(&mut self, ui: &mut Ui, foot: &FootControl, targets: &[Target]) {
        for &target in targets {
            if ui.button(format!("MIDI learn {}", name(target))).clicked() {
                self.start(target);
            }
        }
        let is_its = |(_, mapping): &(usize, &Mapping)| mapping.target.name() == targets[0].name();
        for (index, mapping) in foot.mappings.iter().enumerate().filter(is_its) {
            if ui.button(format!("Forget {}", mapping.source)).clicked() {
                self.link.edit(|foot| foot.forget(index));
            }
        }
    }

    pub fn show(&mut self, ui: &Ui, foot: &FootControl) {
        let Some((target, heard_before)) = self.waiting else { return };
        if let Some(source) = self.link.learnt() {
            self.link.edit(|foot| foot.learn(source, target));
            return self.cancel();
        }
        let (heard, message) = self.link.activity();
        let (is_cancelled, is_dismissed) = dialog::show(
            ui,
            "learn",
            &format!("Learning {}", name(target)),
            380.0,
            |ui| {
                ui.label("Press a switch or move a pedal on your MIDI controller.");
                ui.label(if heard == heard_before {
                "No MIDI has come yet. In a DAW, it has to be routed to this plugin. In the app, choose its input in Audio setup.".to_owned()
            } else {
                format!("Heard: {}.", describe(message, foot))
            });
                ui.button("Cancel").clicked()
            },
        );
        if is_cancelled || is_dismissed {
            self.cancel();
        }
    }
}
