//! The editor.

mod hands;
mod knob;
mod level_meter;
mod switches;
mod theme;

use std::time::Duration;

use egui::{Align, Layout, RichText, Ui};
use nice_plug_egui::resizable_window::ResizableWindow;

use crate::control::{CONTROLS, Control, Kind};
use crate::meter::MeterTap;
pub use hands::Desk;
use hands::{Gesture, Hands};
use level_meter::LevelMeter;

/// Width and height, in points.
pub const MIN_SIZE: [u32; 2] = [900, 560];
pub const DEFAULT_SIZE: [u32; 2] = [980, 620];
pub const MAX_SIZE: [u32; 2] = [2400, 1600];

const FRAME: Duration = Duration::from_millis(33);

pub struct Editor {
    tap: MeterTap,
    gesture: Option<Gesture>,
    meters: [LevelMeter; 2],
    latency_ms: Option<f32>,
}

impl Editor {
    #[must_use]
    pub fn new(tap: MeterTap) -> Self {
        Self { tap, gesture: None, meters: Default::default(), latency_ms: None }
    }

    pub fn open(&mut self, context: &egui::Context) {
        theme::apply(context);
        self.tap.watch(true);
    }

    pub fn close(&mut self, desk: &dyn Desk) {
        Hands::new(desk, &mut self.gesture).release();
        self.tap.watch(false);
    }

    pub fn show(&mut self, ui: &mut Ui, desk: &dyn Desk) {
        ui.ctx().request_repaint_after(FRAME);
        for reading in self.tap.readings() {
            self.meters.iter_mut().zip(reading.peaks).for_each(|(meter, peak)| meter.hear(peak));
            self.latency_ms = Some(reading.latency_ms);
        }
        let size = |[width, height]: [u32; 2]| egui::vec2(width as f32, height as f32);
        ResizableWindow::new("window").min_size(size(MIN_SIZE)).max_size(size(MAX_SIZE)).show(ui, |ui| {
            egui::Frame::NONE.inner_margin(14).show(ui, |ui| self.panel(ui, desk));
        });
    }

    fn panel(&mut self, ui: &mut Ui, desk: &dyn Desk) {
        let hands = &mut Hands::new(desk, &mut self.gesture);
        ui.horizontal(|ui| {
            ui.label(RichText::new("FRETSHIFT").size(20.0).strong());
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                self.meters[1].show(ui, "Out");
                self.meters[0].show(ui, "In");
                ui.label(self.latency_ms.map_or(String::new(), |ms| format!("{ms:.1} ms")));
            });
        });
        if let Some(refusal) = self.tap.refusal() {
            ui.colored_label(theme::ALARM, format!("Not shifting: {refusal}."));
        }
        switches::row(ui, hands, Control::of("mode"));
        let mode = hands.patch.settings.mode;
        let common = CONTROLS.iter().filter(|control| control.modes.is_empty() && control.id != "mode");
        let own = CONTROLS.iter().filter(|control| control.modes.contains(&mode));
        for controls in [common.collect::<Vec<_>>(), own.collect()] {
            theme::card().show(ui, |ui| {
                ui.set_min_size(egui::vec2(ui.available_width(), knob::SIZE.y));
                ui.horizontal_wrapped(|ui| {
                    controls.into_iter().for_each(|control| show_control(ui, hands, control))
                });
            });
        }
        hands.finish_frame(ui);
    }
}

fn show_control(ui: &mut Ui, hands: &mut Hands, control: &'static Control) {
    match control.kind {
        Kind::Choice(_) => switches::list(ui, hands, control),
        Kind::Switch => switches::toggle(ui, hands, control),
        Kind::Number { .. } => knob::knob(ui, hands, control, knob::SIZE),
    }
}
