//! The bar under the editor: monitoring, what to play, and how the audio is running.

use egui::{Align, Label, Layout, Rect, RichText, Ui, UiBuilder, vec2};
use fretshift_editor::theme::{self, ALARM, DIM, TEXT};
use fretshift_editor::widgets::switches::lit;

use super::file_dialog::FileDialog;
use super::setup_dialog::SetupDialog;
use crate::live::session::{RECORDING_S, Readout};
use crate::live::{Session, SoundSource};

#[derive(Default)]
pub struct AudioBar {
    setup: Option<SetupDialog>,
    file: Option<FileDialog>,
    last_path: String,
}

impl AudioBar {
    /// Returns whether the devices are to be opened anew.
    pub fn show(&mut self, ui: &mut Ui, area: Rect, session: &mut Session) -> bool {
        ui.painter().rect_filled(area, 0, theme::CARD);
        let (buttons, status) = area.shrink2(vec2(14.0, 6.0)).split_top_bottom_at_fraction(0.56);
        let mut row = |area: Rect, layout: Layout| {
            ui.new_child(UiBuilder::new().id_salt(area.top() as i32).max_rect(area).layout(layout))
        };
        let (mut buttons, mut status) = (
            row(buttons, Layout::left_to_right(Align::Center)),
            row(status, Layout::left_to_right(Align::Center)),
        );
        self.sources(&mut buttons, session);
        let mut was_closed = false;
        buttons.with_layout(Layout::right_to_left(Align::Center), |ui| {
            if ui.button("Audio setup").clicked() {
                self.setup = Some(SetupDialog::new(session));
                was_closed = session.connection().is_err();
            }
            if let Some(Readout { round_trip_ms, load_percent, dropouts, .. }) = session.readout() {
                let text = format!(
                    "Round trip {round_trip_ms:.1} ms     DSP {load_percent:.0} %     Dropouts {dropouts}"
                );
                ui.label(RichText::new(text).color(TEXT)).on_hover_text(
                    "The round trip is an estimate: buffers and the shifter, without the converters.",
                );
            }
        });
        let is_retried = show_status(&mut status, session);
        self.file = self.file.take().and_then(|dialog| dialog.show(ui, session, &mut self.last_path));
        SetupDialog::show(&mut self.setup, ui, session) || is_retried || was_closed
    }

    fn sources(&mut self, ui: &mut Ui, session: &mut Session) {
        let is_on = session.is_monitoring();
        let monitor =
            lit(if is_on { "Monitor on" } else { "Monitor off" }, is_on).min_size(vec2(110.0, 26.0));
        if ui
            .add(monitor)
            .on_hover_text("Lets you hear the input. With a microphone, wear headphones.")
            .clicked()
        {
            session.set_monitoring(!is_on);
        }
        ui.add_space(12.0);
        ui.label("Play");
        ui.spacing_mut().item_spacing.x = 4.0;
        let recorded_s = session.recorded_s();
        if ui
            .add(lit("Input", matches!(session.source(), SoundSource::Input) && recorded_s.is_none()))
            .clicked()
        {
            session.set_source(SoundSource::Input);
        }
        if ui
            .add(lit("Riff", matches!(session.source(), SoundSource::Riff)))
            .on_hover_text("Loops the built-in riff.")
            .clicked()
        {
            session.set_source(SoundSource::Riff);
        }
        if ui
            .add(lit("File…", matches!(session.source(), SoundSource::File(_))))
            .on_hover_text("Loops an audio file.")
            .clicked()
        {
            self.file = Some(FileDialog::default());
        }
        let record = lit(
            if recorded_s.is_some() { "Stop" } else { "Record" },
            recorded_s.is_some() || matches!(session.source(), SoundSource::Recording(_)),
        );
        if ui
            .add(record.min_size(vec2(64.0, 0.0)))
            .on_hover_text("Records a few seconds of the input, then loops them.")
            .clicked()
        {
            if recorded_s.is_some() { session.stop_recording() } else { session.start_recording() }
        }
        ui.spacing_mut().item_spacing.x = 14.0;
    }
}

/// One line that always says what is heard, or why nothing is. Returns whether Retry was clicked.
fn show_status(ui: &mut Ui, session: &Session) -> bool {
    ui.spacing_mut().interact_size.y = 18.0;
    ui.spacing_mut().button_padding.y = 1.0;
    let trouble = session.trouble();
    let is_retried = trouble.is_some() && ui.button("Retry").clicked();
    let (text, colour) = match problem(trouble, &session.files.problems()) {
        Some(problem) => (problem, ALARM),
        None => (activity(session, session.connection().map_or("", |connection| &connection.input)), DIM),
    };
    ui.add(Label::new(RichText::new(text).size(13.0).color(colour)).truncate());
    is_retried
}

/// The line is cut to fit, and shown whole under the pointer, so several files are all named at its start.
fn problem(trouble: Option<String>, files: &[(&str, String)]) -> Option<String> {
    let names: Vec<&str> = files.iter().map(|(name, _)| *name).collect();
    let summary = (names.len() > 1).then(|| format!("{} are not saved", names.join(" and ")));
    let causes = files.iter().map(|(_, cause)| cause.clone());
    let parts: Vec<String> = trouble.into_iter().chain(summary).chain(causes).collect();
    (!parts.is_empty()).then(|| format!("Problem: {}", parts.join("; ")))
}

fn activity(session: &Session, input: &str) -> String {
    match (session.recorded_s(), session.source()) {
        (Some(seconds), _) => format!("Recording {input}: {:.0} s left", (RECORDING_S - seconds).ceil()),
        (_, SoundSource::Input) if session.is_monitoring() => format!("Playing {input}"),
        (_, SoundSource::Input) => format!("Muted: turn Monitor on to hear {input}"),
        (_, SoundSource::Riff) => "Looping the built-in riff".to_owned(),
        (_, SoundSource::File(clip)) if !clip.warnings.is_empty() => {
            format!("Looping {}", clip.warnings.join("; "))
        }
        (_, SoundSource::File(clip) | SoundSource::Recording(clip)) => format!("Looping {}", clip.name),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn neither_a_device_nor_a_file_hides_another_files_problem() {
        let files = [("a.txt", "a.txt: line 1".to_owned()), ("b.txt", "b.txt: line 2".to_owned())];
        assert_eq!(
            problem(Some("no device".to_owned()), &files).unwrap(),
            "Problem: no device; a.txt and b.txt are not saved; a.txt: line 1; b.txt: line 2"
        );
        assert_eq!(problem(None, &[]), None);
    }
}
