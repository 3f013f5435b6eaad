//! The light that shows MIDI coming in.

use egui::{Align2, Rect, Role, Sense, Stroke, Ui, WidgetInfo, vec2};
use fretshift_patch::foot::{FootControl, FootLink, MidiSource};

use super::help;
use crate::theme::{self, BLUE, DIM, EDGE, WELL};

/// Long enough to see a single message.
const GLOW_S: f64 = 0.25;

#[derive(Default)]
pub struct MidiLight {
    /// How many messages have come so far.
    heard: u32,
    /// When the editor first saw the latest one.
    seen_s: Option<f64>,
}

/// A message in a player's words, with why it does nothing if that is so.
pub fn describe(message: [u8; 3], foot: &FootControl) -> String {
    let channel = (message[0] & 0x0F) + 1;
    let source = MidiSource::of(&message);
    let what = match source {
        Some((source @ MidiSource::Controller(_), value)) => format!("{source} = {value}"),
        Some((source, _)) => source.to_string(),
        None if message[0] >> 4 == 0xE => "pitch bend".to_owned(),
        None => "a message".to_owned(),
    };
    let why = match source {
        _ if !foot.hears(message[0]) => ", which is not listened to",
        Some((source @ MidiSource::Program(program), _))
            if foot.set_list.sound(program.into()).is_none()
                && foot.mappings.iter().all(|mapping| mapping.source != source) =>
        {
            ", which the set list lacks"
        }
        _ => "",
    };
    format!("{what} on channel {channel}{why}")
}

pub fn latest(link: &FootLink, foot: &FootControl) -> String {
    match link.activity() {
        (0, _) => "No MIDI has come yet".to_owned(),
        (_, message) => format!("Last: {}", describe(message, foot)),
    }
}

impl MidiLight {
    /// It is filled for a message that is listened to, and a ring for one on another channel.
    pub fn show(&mut self, ui: &Ui, link: &FootLink, foot: &FootControl, area: Rect) {
        let ((heard, [status, ..]), now_s) = (link.activity(), ui.input(|input| input.time));
        if std::mem::replace(&mut self.heard, heard) != heard {
            self.seen_s = Some(now_s);
        }
        let is_lit = self.seen_s.is_some_and(|seen_s| (0.0..GLOW_S).contains(&(now_s - seen_s)));
        let response = ui.interact(area, ui.scope_id().with("MIDI light"), Sense::hover());
        response.widget_info(|| {
            WidgetInfo::labeled(Role::Image, true, if is_lit { "MIDI light: on" } else { "MIDI light: off" })
        });
        help::offer(&response, &format!("{}.", latest(link, foot)));
        ui.painter().rect_filled(area, 12, WELL);
        let (fill, rim) =
            (if is_lit && foot.hears(status) { BLUE } else { WELL }, if is_lit { BLUE } else { EDGE });
        ui.painter().circle(area.left_center() + vec2(14.0, 0.0), 4.5, fill, Stroke::new(1.5, rim));
        ui.painter().text(
            area.left_center() + vec2(25.0, 0.0),
            Align2::LEFT_CENTER,
            "MIDI",
            theme::font(12.5),
            DIM,
        );
    }
}
