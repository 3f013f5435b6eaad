//! The editor, one for the plugin and the app. Its public items serve those two, and are no stable API.

pub mod dialog;
mod foot;
mod footer;
mod gestures;
mod header;
mod history;
mod knob;
mod layout;
mod level_meter;
pub mod logo;
mod manual;
mod panel;
mod pedal;
mod pictures;
mod presets;
mod scope;
mod step_grid;
mod switches;
pub mod theme;
pub mod zoom;

use std::sync::Arc;
use std::time::Duration;

use egui::{Rect, Ui, vec2};
use fretshift_dsp::Mode;

use foot::{ActivityLight, Learner};
use fretshift_patch::control::Control;
use fretshift_patch::foot::{FootLink, TapTempo};
use fretshift_patch::meter::MeterTap;
use fretshift_patch::preset::Library;
pub use gestures::ParameterStore;
use gestures::{Gesture, Gestures};
use history::Sides;
use panel::Panel;
use presets::PresetBar;
use scope::Scope;
pub use switches::lit;

/// The window's width and height, in points. The editor is drawn for the default, and zoomed to fit.
pub const MIN_SIZE: [u32; 2] = [800, 520];
pub const DEFAULT_SIZE: [u32; 2] = [1000, 650];
pub const MAX_SIZE: [u32; 2] = [2400, 1600];

const REPAINT_INTERVAL: Duration = Duration::from_millis(33);
const MARGIN: f32 = 14.0;
const GAP: f32 = 8.0;

/// What the lower half shows.
#[derive(Clone, Copy, PartialEq)]
enum Page {
    Display,
    More,
    Textures,
    Foot,
}

const PAGES: [(Page, &str, &str); 4] = [
    (Page::Display, "Display", "The notes, the tuner and the spectrum."),
    (Page::More, "More controls", "The controls that all modes share."),
    (
        Page::Textures,
        "Textures",
        "Swell, freeze, detune, filter and echoes, in any mode. The dot shows that one is on.",
    ),
    (Page::Foot, "Foot control", "What each MIDI pedal and switch does, and the set list."),
];

pub struct Editor {
    scope: Scope,
    presets: PresetBar,
    foot: Arc<FootLink>,
    learner: Learner,
    light: ActivityLight,
    taps: TapTempo,
    gesture: Option<Gesture>,
    sides: Sides,
    page: Page,
    has_undo_keys: bool,
    is_in_a_daw: bool,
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
    pub fn new(tap: MeterTap, library: Library, foot: Arc<FootLink>) -> Self {
        Self {
            scope: Scope::new(tap),
            presets: PresetBar::new(library, foot.clone()),
            learner: Learner::new(foot.clone()),
            foot,
            light: ActivityLight::default(),
            taps: TapTempo::default(),
            gesture: None,
            sides: Sides::default(),
            page: Page::Display,
            has_undo_keys: false,
            is_in_a_daw: false,
        }
    }

    /// In a host those keys are the host's.
    #[must_use]
    pub fn with_undo_keys(self) -> Self {
        Self { has_undo_keys: true, ..self }
    }

    /// Shows the settings that have to do with a DAW's transport.
    #[must_use]
    pub fn in_a_daw(self) -> Self {
        Self { is_in_a_daw: true, ..self }
    }

    pub fn open(&mut self, context: &egui::Context) {
        theme::apply(context);
        self.presets.refresh();
        self.start_metering();
    }

    pub fn start_metering(&mut self) {
        self.scope.tap.watch(true);
    }

    /// Ends the open edit and the metering, and whatever would leave the guitar or a switch dead with nothing to show why.
    pub fn close(&mut self, store: &dyn ParameterStore) {
        Gestures::new(store, &mut self.gesture, &mut self.sides).release();
        self.scope.tap.watch(false);
        self.learner.cancel();
        self.foot.set_tuning(false);
    }

    /// Shows the warnings of a file or a session that was loaded outside the editor.
    pub fn warn(&mut self, warnings: Vec<String>) {
        self.presets.warnings = warnings;
    }

    /// Watches another audio stream.
    pub fn set_meter_tap(&mut self, mut tap: MeterTap) {
        tap.watch(true);
        self.scope = Scope::new(tap);
    }

    /// Fills what is left of `ui`, which must be [`DEFAULT_SIZE`] at least.
    pub fn show(&mut self, ui: &mut Ui, store: &dyn ParameterStore) {
        ui.ctx().request_repaint_after(REPAINT_INTERVAL);
        self.scope.update(ui.input(|input| input.time));
        let Self { scope, presets, foot: link, page, .. } = self;
        let gestures = Gestures::new(store, &mut self.gesture, &mut self.sides);
        let panel = &mut Panel {
            pedal: scope.pedal(&gestures.patch.settings),
            gestures,
            situation: scope.situation,
            is_frozen: scope.status.is_frozen,
            foot: link.get(),
            learner: &mut self.learner,
            taps: &mut self.taps,
        };
        if self.has_undo_keys {
            header::undo_keys(ui, &mut panel.gestures);
        }

        let whole = ui.available_rect_before_wrap().shrink(MARGIN);
        let (mut rest, footer) =
            whole.with_max_y(whole.bottom() + 8.0).split_top_bottom_at_y(whole.bottom() - 16.0);
        header::show(ui, panel, presets, scope, cut(&mut rest, 34.0));
        if link.is_tuning() {
            let tuner = pictures::large_tuner(ui, rest, scope.tuner_hz, &panel.gestures.patch.settings);
            foot::tuner_switch(ui, panel, link, &tuner);
        } else {
            switches::modes(ui, panel, cut(&mut rest, 34.0));
            let height = 0.45 * rest.height();
            front_panel(ui, panel, cut(&mut rest, height.min(300.0)));
            let mut strip = cut(&mut rest, 26.0);
            tabs(ui, page, layout::has_textures(&panel.gestures.patch), &mut strip);
            let light = strip.with_min_x(strip.right() - 64.0);
            self.light.show(ui, link, &panel.foot, light);
            header::latency(ui, scope, light.translate(vec2(-72.0, 0.0)));
            match page {
                Page::Display => display(ui, panel, scope, link, rest),
                Page::More => layout::show_groups(ui, panel, &layout::MORE, rest),
                Page::Textures => layout::show_groups(ui, panel, &layout::TEXTURES, rest),
                Page::Foot => foot::page(ui, panel, link, presets, self.is_in_a_daw, rest),
            }
        }
        panel.learner.show(ui, &panel.foot);
        footer::show(ui, panel, scope.tap.refusal(), footer);
        if panel.gestures.has_recalled {
            panel.gestures.history().preset.iter().for_each(|name| link.follow_preset(name));
            link.note_new_sound();
        }
        panel.gestures.finish_frame(ui);
    }
}

fn front_panel(ui: &mut Ui, panel: &mut Panel, mut area: Rect) {
    let width = dial_width(area);
    let dial = theme::paint_card(ui, cut_left(&mut area, width));
    pedal::semitones(ui, panel, dial);
    let width = area.width() - GAP - 110.0;
    layout::show_front(ui, panel, theme::paint_card(ui, cut_left(&mut area, width)));

    let (mix, switch) = theme::paint_card(ui, area).split_top_bottom_at_fraction(0.52);
    knob::knob(ui, panel, Control::of("mix"), mix);
    pedal::bypass(ui, panel, switch.with_min_y(switch.top() + 6.0));
}

fn tabs(ui: &mut Ui, current: &mut Page, has_textures: bool, strip: &mut Rect) {
    for (page, name, help) in PAGES {
        let response = switches::tab(ui, cut_left(strip, 122.0), name, page == *current);
        if page == Page::Textures && has_textures {
            ui.painter().circle_filled(response.rect.right_center() - vec2(14.0, 0.0), 3.5, theme::AMBER);
        }
        footer::offer(&response, help);
        if response.clicked() {
            *current = page;
        }
    }
}

fn display(ui: &mut Ui, panel: &mut Panel, scope: &Scope, link: &FootLink, mut area: Rect) {
    let (settings, height) = (panel.gestures.patch.settings, (0.48 * area.height()).min(190.0));
    let top = cut(&mut area, height);
    if let Some(refusal) = scope.tap.refusal() {
        pictures::notice(ui, top, &format!("Not shifting: {refusal}."));
    } else if settings.mode == Mode::Arpeggio {
        step_grid::step_grid(ui, top, panel, scope.status.arp_step);
    } else {
        pictures::keyboard(ui, top, scope, &settings);
    }
    let width = dial_width(area);
    let tuner = pictures::tuner(ui, cut_left(&mut area, width), scope.tuner_hz, &settings);
    foot::tuner_switch(ui, panel, link, &tuner);
    pictures::spectrum(ui, area, scope);
}

/// The left column, which takes a fifth of whatever the window has to spare.
fn dial_width(area: Rect) -> f32 {
    200.0 + 0.2 * (area.width() + 2.0 * MARGIN - DEFAULT_SIZE[0] as f32)
}
