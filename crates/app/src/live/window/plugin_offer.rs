//! Offering to install the plugins that came with the program, for a player who opens no terminal.

use std::path::{Path, PathBuf};
use std::sync::mpsc::{Receiver, channel};

use anyhow::Result;
use egui::Ui;
use fretshift_editor::theme::ALARM;
use fretshift_editor::widgets::dialog::{self, Shown};
use fretshift_install::{Owner, install_plugins_for};

use crate::live::setup::Setup;

pub struct PluginOffer {
    from: PathBuf,
    /// Whether the folders that every DAW searches are closed to this user.
    needs_administrator: bool,
    stage: Stage,
}

enum Stage {
    /// With the last attempt's error.
    Asking(Option<String>),
    /// On a thread of its own, so that the window keeps running.
    Installing(Receiver<Result<Owner>>),
    Installed(Owner),
}

impl PluginOffer {
    /// None unless plugins lie beside the program, and are not the ones that are installed.
    pub fn if_needed() -> Option<Self> {
        let from = crate::plugins::folder().ok()?;
        fretshift_install::require_plugins(&from).ok()?;
        (!fretshift_install::are_installed(&from)).then(|| Self {
            from,
            needs_administrator: Owner::BEST.needs_administrator(),
            stage: Stage::Asking(None),
        })
    }

    /// Shows the dialog, and returns it unless it has been closed.
    pub fn show(mut self, ui: &Ui, setup: &mut Setup) -> Option<Self> {
        if let Stage::Installing(outcome) = &self.stage
            && let Ok(outcome) = outcome.try_recv()
        {
            self.stage =
                outcome.map_or_else(|error| Stage::Asking(Some(format!("{error:#}"))), Stage::Installed);
        }
        let Shown { inner: is_done, is_dismissed } =
            dialog::show(ui, "plugins", "Use Fretshift in your DAW", 520.0, |ui| match &self.stage {
                Stage::Asking(error) => {
                    ui.label(
                        "The VST3 and CLAP plugins that came with this app are not installed. They go to:",
                    );
                    show_folders(ui, Owner::BEST);
                    if self.needs_administrator {
                        ui.label(
                        "That needs an administrator, so Windows will ask for permission. Your own folders \
                         need none, but some DAWs search them only once you add them in their settings.",
                    );
                    }
                    if let Some(error) = error {
                        ui.colored_label(ALARM, format!("Problem: {error}"));
                    }
                    ui.horizontal(|ui| self.buttons(ui, setup)).inner
                }
                Stage::Installing(_) => {
                    ui.label("Installing…");
                    false
                }
                Stage::Installed(owner) => {
                    ui.label("The plugins are installed. Have your DAW scan for plugins; they are in:");
                    show_folders(ui, *owner);
                    ui.button("Done").clicked()
                }
            });
        (matches!(self.stage, Stage::Installing(_)) || !is_done && !is_dismissed).then_some(self)
    }

    /// Returns whether the offer is declined. Enter takes it.
    fn buttons(&mut self, ui: &mut Ui, setup: &mut Setup) -> bool {
        let install_button = ui.button("Install");
        if ui.memory(|memory| memory.focused().is_none()) {
            install_button.request_focus();
        }
        let is_for_user = self.needs_administrator && ui.button("Use my own folders").clicked();
        if install_button.clicked() || is_for_user {
            let owner = if is_for_user { Owner::User } else { Owner::BEST };
            let ((sender, receiver), from) = (channel(), self.from.clone());
            std::thread::spawn(move || sender.send(install(owner, &from).map(|()| owner)));
            self.stage = Stage::Installing(receiver);
        }
        let is_put_off = ui.button("Not now").clicked();
        setup.offers_plugins = !ui.button("Don't ask again").clicked();
        is_put_off || !setup.offers_plugins
    }
}

fn show_folders(ui: &mut Ui, owner: Owner) {
    let folders: Vec<String> =
        owner.folders().iter().flatten().map(|folder| folder.display().to_string()).collect();
    ui.strong(folders.join("\n"));
}

fn install(owner: Owner, from: &Path) -> Result<()> {
    #[cfg(windows)]
    if owner.needs_administrator() {
        let has_succeeded = crate::windows::administrator::run("install")?;
        anyhow::ensure!(
            has_succeeded && owner.has_plugins(from),
            "the plugins could not be copied there; if a DAW has them open, close it"
        );
        // The administrator may have been someone else, with other folders of their own.
        return fretshift_install::remove_user_copies();
    }
    install_plugins_for(owner, from)
}
