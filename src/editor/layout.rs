//! Which controls are in view, and where.

use egui::{Rect, Ui, vec2};
use fretshift_dsp::{ArpChord, Mode, Settings};

use super::gestures::Gestures;
use super::{knob, switches};
use crate::control::{CONTROLS, Control, Kind, has_custom_scale};

const GAP: f32 = 8.0;
/// Stands for all twelve notes of the Custom scale.
const SCALE_KEYS: &str = "degree_1";
/// These have places of their own.
const PLACED: [&str; 4] = ["mode", "semitones", "mix", "bypass"];

pub fn mode_help(position: usize) -> &'static str {
    [
        "Transposes what you play: drop tuning, capo, whammy.",
        "Adds up to two octaves below and two above.",
        "Turns the guitar into a bass.",
        "Makes a major chord of what you play.",
        "Makes a minor chord of what you play.",
        "Steps through a pattern in time with the host.",
        "Adds voices that stay in key, to single notes or to whole chords.",
        "Pulls the pitch to the scale, or to a held MIDI note. It can also turn major into minor.",
        "Plays the note you hold at the pitch of each MIDI key, or moves a chord onto the keys.",
    ][position]
}

/// The front panel's rows: what this mode, as it is set, has to offer.
pub fn front(settings: &Settings) -> [Vec<&'static Control>; 2] {
    let when = |is_so: bool, ids: &'static [&'static str]| if is_so { ids } else { &[] };
    let keys = when(has_custom_scale(settings), &[SCALE_KEYS]);
    let is_in_key = settings.arp_chord == ArpChord::InKey;
    let rows: [&[&[&str]]; 2] = match settings.mode {
        Mode::Octaver => [&[&["sub_2", "sub_1", "root_level", "up_1", "up_2"]], &[]],
        Mode::Bass => [&[&["bass_tone", "lowest_note", "engine"]], &[]],
        Mode::Major | Mode::Minor => {
            [&[&["root_level", "voice_1_level", "voice_2_level", "spread", "engine"]], &[]]
        }
        Mode::Arpeggio => [
            &[&["arp_chord", "arp_order", "arp_rate", "arp_restart", "arp_gate"]],
            &[
                when(is_in_key, &["key", "scale"]),
                when(is_in_key, keys),
                when(settings.arp_chord == ArpChord::Custom, &["arp_steps"]),
                &["tempo"],
            ],
        ],
        Mode::Harmony => [
            &[&["key", "scale", "voice_1", "voice_2", "voice_3"]],
            &[
                keys,
                &["root_level", "voice_1_level", "voice_2_level", "voice_3_level"],
                when(keys.is_empty(), &["follow"]),
            ],
        ],
        Mode::Tune => [
            &[&["key", "played_scale", "scale", "follow"]],
            &[
                keys,
                &["tune_speed", "tune_amount"],
                when(keys.is_empty(), &["hysteresis", "formants"]),
                &["bend_range"],
            ],
        ],
        Mode::Midi => [&[&["glide", "bend_range", "spread", "formants", "follow"]], &[]],
        _ => [&[&["pedal", "glide", "fine", "formants", "engine"]], &[]],
    };
    rows.map(|row| row.concat().into_iter().map(Control::of).collect())
}

/// The drawer's rows: the controls of every mode that are not on the front panel.
pub fn drawer(settings: &Settings) -> [Vec<&'static Control>; 2] {
    let front = front(settings).concat();
    let is_left = |control: &&Control| {
        // The Custom scale's keys can take Follow's place.
        let is_common =
            control.modes.is_empty() || (control.id == "follow" && control.modes.contains(&settings.mode));
        is_common && !PLACED.contains(&control.id) && !front.contains(control)
    };
    let mut first: Vec<_> = CONTROLS.iter().filter(is_left).collect();
    let second = first.split_off(first.len().div_ceil(2));
    [first, second]
}

fn width(ui: &Ui, control: &Control) -> f32 {
    match control.kind {
        Kind::Choice(_) => switches::list_width(ui, control),
        _ if control.id == SCALE_KEYS => switches::SCALE_KEYS_WIDTH,
        _ => knob::SIZE.x,
    }
}

/// Centres the rows in `area`. Knobs grow into the room that there is.
pub fn show_rows(ui: &mut Ui, gestures: &mut Gestures, rows: &[Vec<&'static Control>], area: Rect) {
    let rows: Vec<_> = rows.iter().filter(|row| !row.is_empty()).collect();
    let share = |row: &[&Control]| {
        if row.iter().all(|control| matches!(control.kind, Kind::Choice(_))) { 0.65 } else { 1.0 }
    };
    let shares: f32 = rows.iter().map(|row| share(row)).sum();
    let full_height = (area.height() / shares).min(1.45 * knob::SIZE.y);
    let mut top = area.center().y - shares * full_height / 2.0;
    for row in rows {
        let height = share(row) * full_height;
        let least: f32 = row.iter().map(|control| width(ui, control)).sum();
        let gap = ((area.width() - least) / row.len() as f32).clamp(GAP / 2.0, 6.0 * GAP);
        let mut left = area.center().x - (least + gap * (row.len() - 1) as f32) / 2.0;
        for &control in row {
            let cell = Rect::from_min_size([left, top + 4.0].into(), vec2(width(ui, control), height - 8.0));
            match control.kind {
                _ if control.id == SCALE_KEYS => switches::scale_keys(ui, gestures, cell),
                Kind::Choice(_) => switches::list(ui, gestures, control, cell),
                Kind::Switch => switches::toggle(ui, gestures, control, cell),
                Kind::Number { .. } => {
                    knob::knob(ui, gestures, control, cell.expand2(vec2((gap - GAP).max(0.0) / 2.0, 0.0)))
                }
            }
            left += cell.width() + gap;
        }
        top += height;
    }
}
