//! The front panel: the Semitones dial, the current mode's controls, Mix and the bypass switch. A control has the same
//! position in every mode that shows it.

use std::ops::Range;

use egui::{Align2, Rect, Ui, UiBuilder, pos2, vec2};
use fretshift_dsp::Mode;
use fretshift_patch::control::Control;

use crate::theme::{self, DIM};
use crate::widgets::area::{GAP, cut_left, dial_width};
use crate::widgets::groups::{SCALE_KEYS, TAP, show_control};
use crate::widgets::modes::mode_help;
use crate::widgets::{Panel, knob, pedal};

/// Where a drop-down list stands in the upper row. It is shown in the modes that its control belongs to.
struct List {
    id: &'static str,
    /// The columns that it fills, as indices into [`COLUMN_WIDTHS`].
    columns: Range<usize>,
}

/// The widths of the upper row's columns, as shares of the row.
const COLUMN_WIDTHS: [f32; 6] = [62.0, 150.0, 97.0, 102.0, 122.0, 93.0];
const LISTS: &[List] = &[
    List { id: "key", columns: 0..1 },
    List { id: "scale", columns: 1..2 },
    List { id: "played_scale", columns: 2..4 },
    List { id: "voice_1", columns: 2..3 },
    List { id: "voice_2", columns: 3..4 },
    List { id: "voice_3", columns: 4..5 },
    List { id: "arp_chord", columns: 2..3 },
    List { id: "arp_order", columns: 3..4 },
    List { id: "arp_rate", columns: 4..5 },
    List { id: "arp_restart", columns: 5..6 },
    List { id: "follow", columns: 5..6 },
    List { id: "engine", columns: 5..6 },
];

/// The ids of the controls in the lower row's seven columns. An empty id leaves its column empty.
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

pub fn show(ui: &mut Ui, panel: &mut Panel, mut area: Rect) {
    let width = dial_width(area);
    let dial = theme::paint_card(ui, cut_left(&mut area, width));
    pedal::semitones(ui, panel, dial);
    let width = area.width() - GAP - 110.0;
    mode_controls(ui, panel, theme::paint_card(ui, cut_left(&mut area, width)));

    let (mix, switch) = theme::paint_card(ui, area).split_top_bottom_at_fraction(0.52);
    knob::knob(ui, panel, Control::of("mix"), mix);
    pedal::bypass(ui, panel, switch.with_min_y(switch.top() + 6.0));
}

fn mode_controls(ui: &mut Ui, panel: &mut Panel, area: Rect) {
    let ui = &mut ui.new_child(UiBuilder::new().id_salt("front").max_rect(area));
    let mode = panel.gestures.patch.settings.mode;
    let area = Rect::from_center_size(area.center(), vec2(area.width().min(900.0), area.height().min(230.0)));
    let (lists, lower) = area.split_top_bottom_at_fraction(0.38);
    let belongs = |id: &str| Control::of(id).modes.contains(&mode);
    let edge = |column: usize| {
        lists.left()
            + lists.width() * COLUMN_WIDTHS[..column].iter().sum::<f32>() / COLUMN_WIDTHS.iter().sum::<f32>()
    };
    let has_engine = !belongs("follow") && !belongs("arp_restart");
    for List { id, columns } in
        LISTS.iter().filter(|list| belongs(list.id) || (list.id == "engine" && has_engine))
    {
        let cell = Rect::from_x_y_ranges(
            edge(columns.start) + 2.0..=edge(columns.end) - 2.0,
            lists.top()..=lists.top() + 68.0,
        );
        show_control(ui, panel, id, cell);
    }
    if !belongs("key") {
        let start = pos2(lists.left() + 8.0, lists.top() + 34.0);
        ui.painter().text(start, Align2::LEFT_CENTER, mode_help(mode), theme::font(14.5), DIM);
    }
    let size = vec2(lower.width() / 7.0, lower.height().min(124.0));
    for (id, column) in knobs(mode).into_iter().zip(0_u8..).filter(|(id, _)| !id.is_empty()) {
        let cell = Rect::from_min_size(lower.min + vec2(f32::from(column) * size.x, 0.0), size);
        let cell = if id == SCALE_KEYS { cell.with_max_x(cell.right() + size.x) } else { cell };
        show_control(ui, panel, id, cell.shrink2(vec2(3.0, 0.0)));
    }
}
