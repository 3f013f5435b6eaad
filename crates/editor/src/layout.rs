//! Which controls are in view, and where. A control has one place on the front panel, whatever the mode.

use egui::{Align2, Rect, Stroke, Ui, UiBuilder, pos2, vec2};
use fretshift_dsp::Mode;

use super::panel::Panel;
use super::theme::{self, AMBER, DIM, RAISED};
use super::{knob, switches};
use fretshift_patch::control::{Control, Kind, Patch};

/// Stand for all twelve notes of the scale, and for the button that taps a tempo.
const SCALE_KEYS: &str = "degree_1";
const TAP: &str = "tap";

/// The widths of the upper row's places, as shares. Each list starts in its place, and fills so many.
const LIST_WIDTHS: [f32; 6] = [62.0, 150.0, 97.0, 102.0, 122.0, 93.0];
const LISTS: [(&str, usize, usize); 12] = [
    ("key", 0, 1),
    ("scale", 1, 1),
    ("played_scale", 2, 2),
    ("voice_1", 2, 1),
    ("voice_2", 3, 1),
    ("voice_3", 4, 1),
    ("arp_chord", 2, 1),
    ("arp_order", 3, 1),
    ("arp_rate", 4, 1),
    ("arp_restart", 5, 1),
    ("follow", 5, 1),
    ("engine", 5, 1),
];

/// The lower row's seven places.
fn knobs(mode: Mode) -> [&'static str; 7] {
    match mode {
        Mode::Octaver => ["sub_2", "sub_1", "root_level", "up_1", "up_2", "", "spread"],
        Mode::Bass => ["glide", "fine", "formants", "bass_tone", "lowest_note", "", ""],
        Mode::Major | Mode::Minor => {
            ["glide", "fine", "root_level", "voice_1_level", "voice_2_level", "", "spread"]
        }
        Mode::Arpeggio => [SCALE_KEYS, "", "arp_steps", "arp_gate", "tempo", TAP, "spread"],
        Mode::Harmony => {
            [SCALE_KEYS, "", "root_level", "voice_1_level", "voice_2_level", "voice_3_level", "spread"]
        }
        Mode::Tune => [SCALE_KEYS, "", "formants", "bend_range", "tune_speed", "tune_amount", "hysteresis"],
        Mode::Midi => ["glide", "fine", "formants", "bend_range", "", "", "spread"],
        _ => ["glide", "fine", "formants", "pedal", "footswitch", "rise", "fall"],
    }
}

/// Rows of headings, each with its controls.
pub type Groups = [&'static [(&'static str, &'static [&'static str])]; 2];

pub const MORE: Groups = [
    &[
        ("Whammy", &["pedal", "footswitch", "rise", "fall"]),
        ("Pitch", &["glide", "fine"]),
        ("Voices", &["engine", "spread"]),
        ("Range of notes", &["range_low", "range_high"]),
    ],
    &[
        ("Formants", &["formants", "formant_shift", "formant_detail"]),
        ("Tracking", &["reference", "hysteresis"]),
        ("Set-up", &["input", "response", "output"]),
    ],
];

pub const TEXTURES: Groups = [
    &[
        ("Swell", &["swell"]),
        ("Freeze", &["freeze", "freeze_level"]),
        ("Detune", &["detune", "spread"]),
        ("Filter", &["filter", "resonance", "filter_envelope"]),
    ],
    &[("Echo", &["echo", "echo_feedback", "echo_shift", "echo_time", "echo_sync", "tempo", TAP])],
];

pub fn has_textures(patch: &Patch) -> bool {
    ["swell", "freeze", "detune", "filter", "echo"]
        .map(Control::of)
        .iter()
        .any(|control| control.get(patch) != control.default())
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

pub fn show_front(ui: &mut Ui, panel: &mut Panel, area: Rect) {
    let ui = &mut ui.new_child(UiBuilder::new().id_salt("front").max_rect(area));
    let mode = panel.gestures.patch.settings.mode;
    let area = Rect::from_center_size(area.center(), vec2(area.width().min(900.0), area.height().min(230.0)));
    let (lists, lower) = area.split_top_bottom_at_fraction(0.38);
    let belongs = |id: &str| Control::of(id).modes.contains(&mode);
    let edge = |place: usize| {
        lists.left()
            + lists.width() * LIST_WIDTHS[..place].iter().sum::<f32>() / LIST_WIDTHS.iter().sum::<f32>()
    };
    let has_engine = !belongs("follow") && !belongs("arp_restart");
    for (id, place, places) in
        LISTS.into_iter().filter(|(id, ..)| belongs(id) || (*id == "engine" && has_engine))
    {
        let cell = Rect::from_x_y_ranges(
            edge(place) + 2.0..=edge(place + places) - 2.0,
            lists.top()..=lists.top() + 68.0,
        );
        show_control(ui, panel, id, cell);
    }
    if !belongs("key") {
        let place = pos2(lists.left() + 8.0, lists.top() + 34.0);
        ui.painter().text(place, Align2::LEFT_CENTER, mode_help(mode), theme::font(14.5), DIM);
    }
    let size = vec2(lower.width() / 7.0, lower.height().min(124.0));
    for (id, place) in knobs(mode).into_iter().zip(0_u8..).filter(|(id, _)| !id.is_empty()) {
        let cell = Rect::from_min_size(lower.min + vec2(f32::from(place) * size.x, 0.0), size);
        let cell = if id == SCALE_KEYS { cell.with_max_x(cell.right() + size.x) } else { cell };
        show_control(ui, panel, id, cell.shrink2(vec2(3.0, 0.0)));
    }
}

/// Shows a page of controls on a card.
pub fn show_groups(ui: &mut Ui, panel: &mut Panel, rows: &Groups, area: Rect) {
    const BETWEEN: f32 = 18.0;
    const HEADING: f32 = 19.0;
    let area = theme::paint_card(ui, area);
    let ui = &mut ui.new_child(UiBuilder::new().id_salt("page").max_rect(area));
    let share =
        |id: &str| if id != TAP && matches!(Control::of(id).kind, Kind::Choice(_)) { 1.3 } else { 1.0 };
    let room = |row: &[(&str, &[&str])]| {
        let shares: f32 = row.iter().flat_map(|(_, ids)| ids.iter().map(|id| share(id))).sum();
        (area.width() - BETWEEN * (row.len() - 1) as f32) / shares
    };
    let height = (area.height() / 2.0 + 4.0).min(150.0);
    for (row, top) in rows.iter().zip([area.top() - 4.0, area.top() - 2.0 + height]) {
        let (mut left, unit) = (area.left(), room(row));
        for (heading, ids) in *row {
            let text =
                ui.painter().text(pos2(left, top), Align2::LEFT_TOP, heading, theme::font(12.5), AMBER);
            for id in *ids {
                let cell = Rect::from_min_size(
                    pos2(left, top + HEADING),
                    vec2(share(id) * unit, height - HEADING - 2.0),
                );
                show_control(ui, panel, id, cell.shrink2(vec2(3.0, 0.0)));
                left = cell.right();
            }
            ui.painter().hline(text.right() + 6.0..=left, text.center().y, Stroke::new(1.0, RAISED));
            left += BETWEEN;
        }
    }
}

fn show_control(ui: &mut Ui, panel: &mut Panel, id: &str, cell: Rect) {
    match id {
        SCALE_KEYS => switches::scale_keys(ui, panel, cell),
        TAP => switches::tap(ui, panel, cell),
        _ => {
            let control = Control::of(id);
            match control.kind {
                Kind::Choice(_) => switches::list(ui, panel, control, cell),
                Kind::Switch => switches::toggle(ui, panel, control, cell),
                Kind::Number { .. } => knob::knob(ui, panel, control, cell),
            }
        }
    }
}
