//! MIDI learn: the menu that starts it, and the wait for a message.

use std::sync::Arc;

use egui::Ui;
use fretshift_patch::foot::{Ends, FootControl, FootLink, Mapping, Target};

use super::dialog::{self, Shown};
use super::midi_light::describe;

pub struct Learner {
    link: Arc<FootLink>,
    waiting: Option<Waiting>,
}

/// A target that waits for the message that is to move it.
#[derive(Clone, Copy)]
struct Waiting {
    target: Target,
    /// How many messages had come when the wait began.
    heard_before: u32,
}

/// Names a target. One that sets a control to a single value is named with that value, as in "Mode: Bass".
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
        let (heard_before, _) = self.link.activity();
        self.waiting = Some(Waiting { target, heard_before });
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
        let Some(Waiting { target, heard_before }) = self.waiting else { return };
        if let Some(source) = self.link.learnt() {
            self.link.edit(|foot| foot.learn(source, target));
            return self.cancel();
        }
        let (heard, message) = self.link.activity();
        let Shown { inner: is_cancelled, is_dismissed } = dialog::show(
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
