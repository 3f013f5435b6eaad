//! The played notes as rings and the shifted ones as dots, on a keyboard.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use egui::{Align2, Color32, CornerRadius, Rect, Stroke, Ui, pos2, vec2};

use fretshift_dsp::{Mode, Settings, rules};
use fretshift_patch::names::{Spelling, chord_name, is_black, note_name, note_of};

use super::screen::screen;
use super::spelling::{shifted_spelling, spelling};
use crate::scope::Scope;
use crate::theme::{self, AMBER, BLUE, DIM, WELL};

/// From below a bass's low E to an octave above the 20th fret.
const NOTES: RangeInclusive<i32> = 24..=96;
const WHITE: Color32 = Color32::from_rgb(70, 76, 91);
const BLACK: Color32 = Color32::from_rgb(20, 22, 28);

/// What is played and what it becomes, as MIDI note numbers from the lowest up.
struct Notes {
    played: Vec<i32>,
    shifted: Vec<i32>,
}

fn notes(scope: &Scope, settings: &Settings) -> Notes {
    if let Some([played, shifted]) = scope.status.chord {
        let listed = |bits: u128| (0..128).filter(|note| bits >> note & 1 == 1).collect();
        return Notes { played: listed(played), shifted: listed(shifted) };
    }
    let mut played: Vec<f32> =
        scope.played_hz().iter().map(|&hertz| note_of(hertz, settings.reference_hz)).collect();
    played.sort_by(f32::total_cmp);
    let heard = if rules::lowest_note_only(settings) { 1 } else { played.len() };
    let shifted = played
        .iter()
        .take(heard)
        .flat_map(|note| scope.status.voices.iter().flatten().map(move |interval| note + interval));
    let nearest_keys = |notes: &[f32]| {
        notes.iter().map(|note| note.round() as i32).collect::<BTreeSet<_>>().into_iter().collect()
    };
    Notes { played: nearest_keys(&played), shifted: nearest_keys(&shifted.collect::<Vec<_>>()) }
}

/// The notes' names, after their chord's if they make one. A chord has a spelling of its own.
fn names(notes: &[i32], spelling: Spelling) -> String {
    let (chord, spelling) =
        chord_name(notes).map_or((String::new(), spelling), |(name, own)| (name + ": ", own));
    chord + &notes.iter().take(12).map(|&note| spelling.note_name(note)).collect::<Vec<_>>().join(" ")
}

pub fn keyboard(ui: &Ui, area: Rect, scope: &Scope, settings: &Settings) {
    let Notes { played, shifted } = notes(scope, settings);
    // Bypass is read from the settings. The shifter's status shows it a moment later, or never if the host has stopped
    // calling the shifter.
    let shifted = if settings.bypass { Vec::new() } else { shifted };
    let played_names = names(&played, spelling(settings));
    let shifted_names = names(&shifted, shifted_spelling(settings, settings.semitones as i32));
    let painter = screen(ui, area, "Notes", &format!("played {played_names}, shifted {shifted_names}"));

    let lacks_keys = settings.mode == Mode::Midi && scope.status.voices.iter().all(Option::is_none);
    let shifted_names = match (settings.bypass, lacks_keys) {
        (true, _) => "nothing: bypassed",
        (_, true) => "play a note and hold a MIDI key",
        _ => &shifted_names,
    };
    let legend = area.left_top() + vec2(18.0, 15.0);
    painter.circle_stroke(legend, 4.5, Stroke::new(2.0, BLUE));
    painter.text(
        legend + vec2(11.0, 0.0),
        Align2::LEFT_CENTER,
        format!("Played  {played_names}"),
        theme::font(12.5),
        BLUE,
    );
    painter.circle_filled(legend + vec2(310.0, 0.0), 5.5, AMBER);
    painter.text(
        legend + vec2(321.0, 0.0),
        Align2::LEFT_CENTER,
        format!("Shifted  {shifted_names}"),
        theme::font(12.5),
        AMBER,
    );

    let keys = Rect::from_min_max(area.min + vec2(10.0, 29.0), area.max - vec2(10.0, 9.0));
    let whites_below = |note: i32| (*NOTES.start()..note).filter(|&note| !is_black(note)).count() as f32;
    let width = keys.width() / whites_below(NOTES.end() + 1);
    let key = |note: i32| {
        let left = pos2(keys.left() + whites_below(note) * width, keys.top());
        if is_black(note) {
            Rect::from_min_size(
                left - vec2(0.33 * width + 0.5, 0.0),
                vec2(0.66 * width, 0.56 * keys.height()),
            )
        } else {
            Rect::from_min_size(left, vec2(width - 1.0, keys.height()))
        }
    };
    for black in [false, true] {
        for note in NOTES.filter(|&note| is_black(note) == black) {
            let unlit = if black { BLACK } else { WHITE };
            let light =
                [(&shifted, AMBER), (&played, BLUE)].into_iter().find(|(notes, _)| notes.contains(&note));
            let colour = light.map_or(unlit, |(_, light)| unlit.lerp_to_gamma(light, 0.3));
            painter.rect_filled(key(note), CornerRadius { sw: 3, se: 3, ..CornerRadius::ZERO }, colour);
            if note % 12 == 0 && light.is_none() {
                painter.text(
                    key(note).center_bottom() - vec2(0.0, 3.0),
                    Align2::CENTER_BOTTOM,
                    note_name(note),
                    theme::font(10.5),
                    DIM,
                );
            }
        }
    }
    let radius = (0.4 * width).min(11.0);
    let mark =
        |note: &i32| NOTES.contains(note).then(|| key(*note).center_bottom() - vec2(0.0, radius + 3.0));
    for centre in played.iter().filter_map(mark) {
        painter.circle(centre, radius - 0.5, WELL, Stroke::new(2.5, BLUE));
    }
    for (note, centre) in shifted.iter().filter_map(|note| Some((note, mark(note)?))) {
        painter.circle_filled(centre, if played.contains(note) { radius - 3.5 } else { radius }, AMBER);
    }
}
