//! The app's window: the plugin's editor over a bar for the audio.

mod audio_bar;
mod file_dialog;
mod icon;
mod plugin_offer;
mod setup_dialog;

use std::cell::Cell;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use anyhow::{Result, anyhow, ensure};
use egui::UiBuilder;
use egui_baseview::baseview::dpi::LogicalSize;
use egui_baseview::{App, EguiWindow, EguiWindowSettings, Frame, baseview};
use fretshift_editor::{DEFAULT_SIZE, Editor, MAX_SIZE, MIN_SIZE, ParameterStore, theme, zoom};
use fretshift_patch::control::{Control, Patch};
use fretshift_patch::document::config_folder;
use fretshift_patch::meter::meters;
use fretshift_patch::preset::Library;

use super::Session;
use audio_bar::AudioBar;
use plugin_offer::PluginOffer;

const BAR_HEIGHT: u32 = 66;
/// Changes are saved this often, so that little is lost however the app ends. What another program has changed in the
/// files is read at the same time.
const SAVE_EVERY: Duration = Duration::from_secs(1);
const NO_WINDOW: &str = "use --headless to play without one";

pub fn require_display() -> Result<()> {
    let has_display =
        !cfg!(target_os = "linux") || std::env::var_os("DISPLAY").is_some_and(|display| !display.is_empty());
    ensure!(has_display, "there is no display (DISPLAY is not set); {NO_WINDOW}");
    Ok(())
}

pub fn open(session: Session) -> Result<()> {
    let with_bar =
        |[width, height]: [u32; 2]| LogicalSize::new(f64::from(width), f64::from(height + BAR_HEIGHT));
    let settings = EguiWindowSettings::new()
        .with_title("Fretshift")
        .with_size(with_bar(session.setup.size))
        .with_resizable(true)
        .with_min_size(Some(with_bar(MIN_SIZE)))
        .with_max_size(Some(with_bar(MAX_SIZE)));
    let library = Library::new(config_folder().as_deref());
    let mut editor = Editor::new(meters().1, library, session.controls.foot.clone()).with_undo_keys();
    let problems = session.files.problems().into_iter().map(|(_, problem)| problem);
    editor.warn(problems.chain(session.warnings.clone()).collect());
    let offer = session.setup.offers_plugins.then(PluginOffer::if_needed).flatten();
    let session = Arc::new(Mutex::new(session));
    let contents = Contents {
        session: session.clone(),
        editor,
        bar: AudioBar::default(),
        offer,
        saved_at: Instant::now(),
    };
    // SAFETY: this process has one version of baseview, no other window library, and hosts no plugins.
    unsafe { baseview::assume_standalone_in_process() };
    let outcome = EguiWindow::create(settings, contents).and_then(baseview::Window::run_until_closed);
    outcome.map_err(|error| anyhow!("cannot open a window on the display: {error}; {NO_WINDOW}"))?;
    lock(&session).close();
    Ok(())
}

/// The audio thread never takes this lock.
fn lock(session: &Mutex<Session>) -> MutexGuard<'_, Session> {
    session.lock().unwrap_or_else(PoisonError::into_inner)
}

struct Contents {
    session: Arc<Mutex<Session>>,
    /// Its pages are lent the session while they are drawn.
    editor: Editor<Session>,
    bar: AudioBar,
    offer: Option<PluginOffer>,
    saved_at: Instant,
}

impl App for Contents {
    fn build(&mut self, context: egui::Context, frame: &mut Frame) -> Result<(), baseview::HandlerError> {
        icon::set(frame.baseview_window());
        zoom::fit(&context, egui::vec2(DEFAULT_SIZE[0] as f32, (DEFAULT_SIZE[1] + BAR_HEIGHT) as f32));
        self.editor.open(&context);
        lock(&self.session).connect();
        Ok(())
    }

    fn ui(&mut self, ui: &mut egui::Ui, _: &mut Frame) {
        let (mut session, whole) = (lock(&self.session), ui.max_rect());
        ui.painter().rect_filled(whole, 0, theme::BACKGROUND);
        let (editor, bar) = whole.split_top_bottom_at_y(whole.bottom() - BAR_HEIGHT as f32);
        let window = whole.size() * zoom::factor(ui.ctx());
        session.setup.size = [window.x, window.y - BAR_HEIGHT as f32].map(|side| side.round() as u32);

        let before = session.patch();
        let store = AppParameters(Cell::new(before));
        let mut editor = ui.new_child(UiBuilder::new().id_salt("editor").max_rect(editor));
        self.editor.show_with(&mut editor, &store, &mut session);
        session.controls.change(before, store.patch());
        if self.bar.show(ui, bar, &mut session) {
            session.connect();
        }
        self.offer = self.offer.take().and_then(|offer| offer.show(ui, &mut session.setup));
        session.poll();
        session.take_meters().into_iter().for_each(|tap| self.editor.set_meter_tap(tap));
        if self.saved_at.elapsed() > SAVE_EVERY {
            self.saved_at = Instant::now();
            session.save();
        }
    }
}

/// The patch that the editor changes during one frame. The app has no host to tell when a gesture begins or ends.
struct AppParameters(Cell<Patch>);

impl ParameterStore for AppParameters {
    fn patch(&self) -> Patch {
        self.0.get()
    }

    fn begin(&self, _: &Control) {}

    fn set(&self, control: &Control, value: f32) {
        let mut patch = self.0.get();
        control.set(&mut patch, value);
        self.0.set(patch);
    }

    fn end(&self, _: &Control) {}
}
