//! The editor, one for the plugin and the app.

pub mod dialog;
mod gestures;
mod knob;
mod layout;
mod level_meter;
mod pedal;
mod pictures;
mod preset_bar;
mod scope;
mod step_grid;
mod switches;
pub mod theme;

use std::time::Duration;

use egui::{
    Align, Align2, CornerRadius, Layout, Rect, RichText, Role, Sense, Stroke, Ui, UiBuilder, Vec2,
    WidgetInfo, pos2, vec2,
};
use fretshift_dsp::Mode;

use crate::control::{Control, cannot_part_notes};
use crate::meter::MeterTap;
use crate::preset::Library;
pub use gestures::ParameterStore;
use gestures::{Gesture, Gestures};
use preset_bar::PresetBar;
use scope::Scope;
pub use switches::lit;
use theme::{ALARM, AMBER, BLUE, TEXT};

/// Width and height, in points.
pub const MIN_SIZE: [u32; 2] = [920, 600];
pub const DEFAULT_SIZE: [u32; 2] = [1000, 650];
pub const MAX_SIZE: [u32; 2] = [2400, 1600];

const REPAINT_INTERVAL: Duration = Duration::from_millis(33);
const MARGIN: f32 = 14.0;
const GAP: f32 = 8.0;

pub struct Editor {
    scope: Scope,
    presets: PresetBar,
    gesture: Option<Gesture>,
    is_drawer_open: bool,
}

/// Takes a strip off the top of `rest`.
fn cut(rest: &mut Rect, height: f32) -> Rect {
    let strip = rest.with_max_y(rest.top() + height);
    rest.min.y = strip.bottom() + GAP;
    strip
}

/// Takes a column off the left of `rest`.
fn cut_left(rest: &mut Rect, width: f32) -> Rect {
    let column = rest.with_max_x(rest.left() + width);
    rest.min.x = column.right() + GAP;
    column
}

impl Editor {
    #[must_use]
    pub fn new(tap: MeterTap, library: Library) -> Self {
        Self {
            scope: Scope::new(tap),
            presets: PresetBar::new(library),
            gesture: None,
            is_drawer_open: false,
        }
    }

    pub fn open(&mut self, context: &egui::Context) {
        theme::apply(context);
        self.presets.refresh();
        self.start_metering();
    }

    pub fn start_metering(&mut self) {
        self.scope.tap.watch(true);
    }

    /// Ends the open edit, and stops the metering.
    pub fn close(&mut self, store: &dyn ParameterStore) {
        Gestures::new(store, &mut self.gesture).release();
        self.scope.tap.watch(false);
    }

    /// Shows the warnings of files that were loaded before the window opened.
    pub fn warn(&mut self, warnings: Vec<String>) {
        self.presets.warnings = warnings;
    }

    /// Watches another audio stream.
    pub fn set_meter_tap(&mut self, mut tap: MeterTap) {
        tap.watch(true);
        self.scope = Scope::new(tap);
    }

    /// Fills what is left of `ui`.
    pub fn show(&mut self, ui: &mut Ui, store: &dyn ParameterStore) {
        ui.ctx().request_repaint_after(REPAINT_INTERVAL);
        self.scope.update(ui.input(|input| input.time));
        let mut gesture = self.gesture.take();
        let gestures = &mut Gestures::new(store, &mut gesture);

        let mut rest = ui.available_rect_before_wrap().shrink(MARGIN);
        self.header(ui, gestures, cut(&mut rest, 34.0));
        switches::row(ui, gestures, Control::of("mode"), layout::mode_help, cut(&mut rest, 34.0));
        let height = (0.5 * rest.height()).min(330.0);
        self.front_panel(ui, gestures, cut(&mut rest, height));
        if let Some(notice) = cannot_part_notes(&gestures.patch.settings) {
            ui.place(cut(&mut rest, 16.0), egui::Label::new(RichText::new(notice).color(AMBER)));
        }
        if self.is_drawer_open {
            layout::show_rows(
                ui,
                gestures,
                &layout::drawer(&gestures.patch.settings),
                theme::paint_card(ui, rest),
            );
        } else {
            self.pictures(ui, gestures, rest);
        }
        gestures.finish_frame(ui);
        self.gesture = gesture;
    }

    fn header(&mut self, ui: &mut Ui, gestures: &mut Gestures, mut area: Rect) {
        let logo = cut_left(&mut area, 152.0);
        // A string, and the same string shifted.
        for (cycles, colour) in [(1.0, BLUE), (2.0, AMBER)] {
            let point = |x: f32| {
                pos2(
                    logo.left() + 1.0 + 28.0 * x,
                    logo.center().y - 9.0 * (x * cycles * std::f32::consts::TAU).sin(),
                )
            };
            ui.painter().add(egui::Shape::line(
                (0..=40_u8).map(|n| point(f32::from(n) / 40.0)).collect(),
                Stroke::new(2.2, colour),
            ));
        }
        let name = RichText::new("FRETSHIFT").size(18.0).extra_letter_spacing(1.6).color(TEXT);
        let ui = &mut ui.new_child(
            UiBuilder::new()
                .max_rect(area.with_min_x(logo.left() + 38.0))
                .layout(Layout::left_to_right(Align::Center)),
        );
        ui.label(name);
        ui.add_space(10.0);
        self.presets.show(ui, gestures);

        let meters = area.with_min_x(area.right() - 190.0);
        for ((meter, name), place) in self
            .scope
            .meters
            .iter_mut()
            .zip(["In", "Out"])
            .zip(<[Rect; 2]>::from(meters.split_top_bottom_at_fraction(0.5)))
        {
            meter.show(ui, place.shrink2(vec2(0.0, 1.0)), name);
        }
        let latency = self.scope.latency_ms.map_or("- ms".to_owned(), |ms| format!("{ms:.1} ms"));
        let place = Rect::from_x_y_ranges(meters.left() - 84.0..=meters.left() - 14.0, area.y_range())
            .shrink2(vec2(0.0, 5.0));
        ui.painter().rect_filled(place, 12, theme::WELL);
        ui.place(place, egui::Label::new(RichText::new(latency).color(TEXT)))
            .on_hover_text("The latency that Fretshift adds. Response sets it.");
    }

    fn front_panel(&mut self, ui: &mut Ui, gestures: &mut Gestures, mut area: Rect) {
        let width = (area.height() - 14.0).clamp(208.0, 300.0).min(0.235 * area.width());
        pedal::semitones(ui, gestures, theme::paint_card(ui, cut_left(&mut area, width)));
        let width = area.width() - GAP - 128.0;
        let card = cut_left(&mut area, width);
        let rows = theme::paint_card(ui, card).with_max_y(card.bottom() - 26.0).with_min_y(card.top() + 6.0);
        layout::show_rows(ui, gestures, &layout::front(&gestures.patch.settings), rows);
        self.drawer_handle(
            ui,
            Rect::from_min_size(card.center_bottom() - vec2(70.0, 23.0), vec2(140.0, 23.0)),
        );

        let (mix, switch) = theme::paint_card(ui, area).split_top_bottom_at_fraction(0.5);
        knob::knob(ui, gestures, Control::of("mix"), mix.shrink2(vec2(10.0, 0.0)));
        pedal::footswitch(ui, gestures, switch.with_min_y(switch.top() + 6.0));
    }

    fn drawer_handle(&mut self, ui: &Ui, area: Rect) {
        let response = ui.interact(area, ui.scope_id().with("drawer"), Sense::click());
        self.is_drawer_open ^= response.clicked();
        let (text, direction) =
            if self.is_drawer_open { ("Fewer controls", Vec2::UP) } else { ("More controls", Vec2::DOWN) };
        response.widget_info(|| WidgetInfo::labeled(Role::Button, true, text));
        let fill = if response.hovered() || response.has_focus() { theme::EDGE } else { theme::RAISED };
        ui.painter().rect_filled(area, CornerRadius { nw: 9, ne: 9, ..CornerRadius::ZERO }, fill);
        ui.painter().text(
            area.center() - vec2(8.0, 0.0),
            Align2::CENTER_CENTER,
            text,
            theme::font(12.5),
            TEXT,
        );
        switches::paint_arrow(ui, area.right_center() - vec2(22.0, 0.0), direction);
    }

    fn pictures(&self, ui: &mut Ui, gestures: &mut Gestures, mut area: Rect) {
        let (settings, height) = (gestures.patch.settings, (0.46 * area.height()).min(190.0));
        let top = cut(&mut area, height);
        if let Some(refusal) = self.scope.tap.refusal() {
            let message = format!("Not shifting: {refusal}.");
            pictures::screen(ui, top, "Notice", &message).text(
                top.center(),
                Align2::CENTER_CENTER,
                &message,
                theme::font(16.0),
                ALARM,
            );
        } else if settings.mode == Mode::Arpeggio {
            step_grid::step_grid(ui, top, gestures, self.scope.status.arp_step);
        } else {
            pictures::keyboard(ui, top, &self.scope, &settings);
        }
        let width = 0.235 * area.width();
        pictures::tuner(ui, cut_left(&mut area, width), self.scope.tuner_hz, settings.reference_hz);
        pictures::spectrum(ui, area, &self.scope);
    }
}
