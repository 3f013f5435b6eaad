//! Choosing a file to loop.

use std::cell::Cell;
use std::path::PathBuf;
use std::sync::mpsc::{Receiver, channel};

use egui::Ui;
use fretshift_editor::theme::ALARM;
use fretshift_editor::widgets::dialog::{self, Shown};
use fretshift_files::{Clip, is_standard};

use crate::live::{Session, SoundSource};

const NO_CHOOSER: &str =
    "This desktop has no file chooser. Type the file's path, or install xdg-desktop-portal or zenity.";

enum Choice {
    File(PathBuf),
    Cancelled,
    NoChooser,
}

#[derive(Default)]
pub struct FileDialog {
    error: Option<String>,
    /// The system's file chooser, which has a thread of its own so that the window keeps running.
    choice: Option<Receiver<Choice>>,
}

impl FileDialog {
    /// Shows the dialog, and returns it unless it has been closed.
    pub fn show(mut self, ui: &Ui, session: &mut Session, typed: &mut String) -> Option<Self> {
        let mut path = None;
        match self.choice.as_ref().and_then(|choice| choice.try_recv().ok()) {
            Some(Choice::File(chosen)) => path = Some(chosen),
            Some(Choice::NoChooser) => self.error = Some(NO_CHOOSER.to_owned()),
            Some(Choice::Cancelled) | None => (),
        }
        let Shown { inner: is_cancelled, is_dismissed } =
            dialog::show(ui, "file", "Loop an audio file", 460.0, |ui| {
                let is_entered = dialog::field(ui, typed, "The file's path");
                if let Some(error) = &self.error {
                    ui.colored_label(ALARM, error);
                }
                let row = ui.horizontal(|ui| {
                    if ui.button("Play").clicked() || is_entered {
                        // File managers copy a path with quotes around it. A dash here is no standard input.
                        path = Some(PathBuf::from(typed.trim().trim_matches('"')))
                            .filter(|path| !is_standard(path));
                    }
                    if ui.button("Browse…").clicked() {
                        self.choice = Some(browse());
                    }
                    ui.button("Cancel").clicked()
                });
                row.inner
            });
        match path.map(|path| Clip::read(&path)) {
            Some(Ok(clip)) => {
                session.set_source(SoundSource::File(clip));
                None
            }
            Some(Err(error)) => Some(Self { error: Some(format!("{error:#}")), ..self }),
            None => (!is_cancelled && !is_dismissed).then_some(self),
        }
    }
}

thread_local! {
    static HAS_FAILED: Cell<bool> = const { Cell::new(false) };
}

/// The chooser's library returns the same answer for a failure as for Cancel. Only its log tells them apart.
struct FailureLog;

impl log::Log for FailureLog {
    fn enabled(&self, metadata: &log::Metadata) -> bool {
        metadata.target().starts_with("rfd")
    }

    fn log(&self, record: &log::Record) {
        // It tries the desktop's portal, and then zenity.
        if self.enabled(record.metadata()) && record.args().to_string().contains("zenity") {
            HAS_FAILED.set(true);
        }
    }

    fn flush(&self) {}
}

/// Opens the system's file chooser.
fn browse() -> Receiver<Choice> {
    const EXTENSIONS: [&str; 18] = [
        "wav", "w64", "aif", "aiff", "aifc", "caf", "flac", "mp3", "aac", "m4a", "mp4", "mov", "ogg", "oga",
        "opus", "webm", "mka", "mkv",
    ];
    if log::set_logger(&FailureLog).is_ok() {
        log::set_max_level(log::LevelFilter::Error);
    }
    let (sender, receiver) = channel();
    std::thread::spawn(move || {
        sender.send(match rfd::FileDialog::new().add_filter("Audio", &EXTENSIONS).pick_file() {
            Some(path) => Choice::File(path),
            None if HAS_FAILED.get() => Choice::NoChooser,
            None => Choice::Cancelled,
        })
    });
    receiver
}

#[cfg(target_os = "linux")]
#[cfg(test)]
mod tests {
    use fretshift_testkit::isolate;

    use super::*;

    #[test]
    fn a_desktop_with_no_file_chooser_is_not_taken_for_cancel() {
        if !isolate::is_isolated() {
            let empty = tempfile::tempdir().unwrap();
            let no_bus = format!("unix:path={}/bus", empty.path().display());
            return isolate::rerun(&[
                ("PATH", empty.path().as_ref()),
                ("DBUS_SESSION_BUS_ADDRESS", no_bus.as_ref()),
            ]);
        }
        assert!(matches!(browse().recv(), Ok(Choice::NoChooser)));
    }
}
