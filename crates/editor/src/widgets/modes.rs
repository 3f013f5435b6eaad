//! The row of buttons that chooses the mode, and the line that says what each mode does.

use egui::{Rect, Ui, vec2};
use fretshift_dsp::{Choice, Mode};
use fretshift_patch::control::Control;
use fretshift_patch::foot::{Ends, Target};

use super::help;
use super::panel::Panel;
use super::switches::lit;

pub fn modes(ui: &mut Ui, panel: &mut Panel, area: Rect) {
    const GAP: f32 = 4.0;
    let (control, width) = (Control::of("mode"), (area.width() + GAP) / Mode::ALL.len() as f32);
    let ui = &mut panel.cell(ui, control, area);
    for (&mode, position) in Mode::ALL.iter().zip((0_u8..).map(f32::from)) {
        let button =
            Rect::from_min_size(area.min + vec2(position * width, 0.0), vec2(width - GAP, area.height()));
        let response =
            ui.place(button, lit(&control.text(position), panel.gestures.value(control) == position));
        match panel.why_no_effect(control) {
            Some(reason) => help::warn(&response, &format!("Mode does nothing now: {reason}.")),
            None => help::offer(&response, mode_help(mode)),
        }
        panel.learnable(
            ui,
            &[Target::whole(control), Target::Control(control, Ends { heel: position, toe: position })],
            &response,
        );
        if response.clicked() {
            panel.gestures.set(control, position);
        }
    }
}

pub fn mode_help(mode: Mode) -> &'static str {
    match mode {
        Mode::Octaver => "Adds up to two octaves below and two above.",
        Mode::Bass => "Turns the guitar into a bass.",
        Mode::Major => "Makes a major chord of what you play.",
        Mode::Minor => "Makes a minor chord of what you play.",
        Mode::Arpeggio => "Steps through a pattern in time with the host.",
        Mode::Harmony => "Adds voices that stay in key, to single notes or to whole chords.",
        Mode::Tune => {
            "Pulls the pitch to the scale, or to a held MIDI note. It can also turn major into minor."
        }
        Mode::Midi => "Plays your note at each MIDI key's pitch, or moves a chord onto the keys.",
        _ => "Transposes what you play: drop tuning, capo, whammy.",
    }
}
