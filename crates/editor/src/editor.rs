//! The editor as a whole: what it keeps from one frame to the next, and the order in which it draws its parts.

use std::sync::Arc;
use std::time::Duration;

use egui::{Ui, vec2};
use fretshift_patch::foot::{FootLink, TapTempo};
use fretshift_patch::meter::MeterTap;
use fretshift_patch::preset::Library;

use crate::edits::{Gesture, Gestures, ParameterStore, Sides};
use crate::frame::presets::PresetBar;
use crate::frame::{footer, front_panel, header};
use crate::pages::{Page, PageContext, Tabs};
use crate::scope::Scope;
use crate::theme;
use crate::widgets::area::{MARGIN, cut_top};
use crate::widgets::learner::Learner;
use crate::widgets::midi_light::MidiLight;
use crate::widgets::modes::modes;
use crate::widgets::{Panel, pictures};

const REPAINT_INTERVAL: Duration = Duration::from_millis(33);

/// `State` is what the editor's owner lends to its own pages while they are drawn. The plugin lends nothing.
pub struct Editor<State = ()> {
    scope: Scope,
    presets: PresetBar,
    foot: Arc<FootLink>,
    learner: Learner,
    light: MidiLight,
    taps: TapTempo,
    gesture: Option<Gesture>,
    sides: Sides,
    tabs: Tabs<State>,
    has_undo_keys: bool,
    is_in_a_daw: bool,
}

impl Editor {
    /// As [`Self::show_with`], for an owner that has no state to lend.
    pub fn show(&mut self, ui: &mut Ui, store: &dyn ParameterStore) {
        self.show_with(ui, store, &mut ());
    }
}

impl<State> Editor<State> {
    #[must_use]
    pub fn new(tap: MeterTap, library: Library, foot: Arc<FootLink>) -> Self {
        Self {
            scope: Scope::new(tap),
            presets: PresetBar::new(library, foot.clone()),
            learner: Learner::new(foot.clone()),
            foot,
            light: MidiLight::default(),
            taps: TapTempo::default(),
            gesture: None,
            sides: Sides::default(),
            tabs: Tabs::new(),
            has_undo_keys: false,
            is_in_a_daw: false,
        }
    }

    /// Adds a page, whose tab comes after all the others.
    ///
    /// # Panics
    /// If another page has the same name.
    pub fn add_page(&mut self, page: impl Page<State> + 'static) {
        self.tabs.add(Box::new(page));
    }

    /// Opens the page of this name, as a click on its tab does. Returns whether there is such a page.
    pub fn open_page(&mut self, name: &str) -> bool {
        self.tabs.open(name)
    }

    /// Lets Ctrl+Z and Ctrl+Y undo and redo. A plugin leaves those keys to its host.
    #[must_use]
    pub fn with_undo_keys(self) -> Self {
        Self { has_undo_keys: true, ..self }
    }

    /// Shows the settings that have to do with a DAW's transport.
    #[must_use]
    pub fn in_a_daw(self) -> Self {
        Self { is_in_a_daw: true, ..self }
    }

    /// Prepares a new window: sets the theme, reads the presets and starts the metering.
    pub fn open(&mut self, context: &egui::Context) {
        theme::apply(context);
        self.presets.refresh();
        self.start_metering();
    }

    pub fn start_metering(&mut self) {
        self.scope.tap.watch(true);
    }

    /// Ends the open edit and the metering. It also ends MIDI learn and closes the large tuner, which would otherwise
    /// leave a switch dead or the guitar muted with no window to show why.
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

    /// Makes the meters and the pictures show another audio stream.
    pub fn set_meter_tap(&mut self, mut tap: MeterTap) {
        tap.watch(true);
        self.scope = Scope::new(tap);
    }

    /// Draws one frame, and lends `state` to the pages meanwhile. The editor fills what is left of `ui`, which must be
    /// [`DEFAULT_SIZE`](crate::DEFAULT_SIZE) at least.
    pub fn show_with(&mut self, ui: &mut Ui, store: &dyn ParameterStore, state: &mut State) {
        ui.ctx().request_repaint_after(REPAINT_INTERVAL);
        self.scope.update(ui.input(|input| input.time));
        let Self { scope, presets, foot: link, .. } = self;
        let gestures = Gestures::new(store, &mut self.gesture, &mut self.sides);
        let mut panel = Panel {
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
        header::show(ui, &mut panel, presets, scope, cut_top(&mut rest, 34.0));
        let mut context = PageContext { panel, state, scope, link, presets, is_in_a_daw: self.is_in_a_daw };
        if link.is_tuning() {
            let tuner =
                pictures::large_tuner(ui, rest, scope.tuner_hz, &context.panel.gestures.patch.settings);
            pictures::tuner_switch(ui, &mut context.panel, link, &tuner);
        } else {
            modes(ui, &mut context.panel, cut_top(&mut rest, 34.0));
            let height = 0.45 * rest.height();
            front_panel::show(ui, &mut context.panel, cut_top(&mut rest, height.min(300.0)));
            let strip = cut_top(&mut rest, 26.0);
            let light = strip.with_min_x(strip.right() - 64.0);
            let latency = light.translate(vec2(-72.0, 0.0));
            self.tabs.show_tabs(ui, &context, strip.with_max_x(latency.left()));
            self.light.show(ui, link, &context.panel.foot, light);
            header::latency(ui, scope, latency);
            self.tabs.show_open_page(ui, &mut context, rest);
        }
        let panel = &mut context.panel;
        panel.learner.show(ui, &panel.foot);
        footer::show(ui, panel, scope.tap.refusal(), footer);
        if panel.gestures.has_recalled {
            panel.gestures.history().preset.iter().for_each(|name| link.follow_preset(name));
            link.note_new_sound();
        }
        panel.gestures.finish_frame(ui);
    }
}
