//! What the window shows, and its edits on their way to the host.

use std::sync::{Arc, Mutex, MutexGuard};

use nice_plug::context::gui::GuiContext;
use nice_plug_egui::baseview::{self, HandlerError};
use nice_plug_egui::{Frame, NiceEguiApp};

use super::keys::Keys;
use super::size::{Sizing, points, vector};
use crate::control::{Control, Patch};
use crate::document::config_folder;
use crate::editor::{DEFAULT_SIZE, Editor, ParameterStore, theme, zoom};
use crate::lock;
use crate::meter::MeterTap;
use crate::params::HostParams;
use crate::preset::Library;

/// What outlasts a window. The host's thread and the window's share it; the audio thread takes none of its locks.
pub struct Shared {
    pub params: Arc<HostParams>,
    view: Mutex<View>,
    sizing: Mutex<Sizing>,
    /// The newest window's thread.
    #[cfg(target_os = "linux")]
    pub thread: Mutex<Option<super::thread::Thread>>,
}

struct View {
    editor: Editor,
    /// There while a window is open.
    host: Option<HostEdits>,
    is_hidden: bool,
    /// The button's release may have gone elsewhere while the window was hidden.
    is_drag_stale: bool,
}

impl Shared {
    pub fn new(params: Arc<HostParams>, tap: MeterTap) -> Self {
        let editor = Editor::new(tap, Library::new(config_folder().as_deref()), params.foot.clone());
        Self {
            params,
            view: Mutex::new(View { editor, host: None, is_hidden: false, is_drag_stale: false }),
            sizing: Mutex::new(Sizing::new()),
            #[cfg(target_os = "linux")]
            thread: Mutex::new(None),
        }
    }

    pub fn sizing(&self) -> MutexGuard<'_, Sizing> {
        lock(&self.sizing)
    }

    pub fn show(&self) {
        let mut view = lock(&self.view);
        if std::mem::take(&mut view.is_hidden) {
            view.editor.start_metering();
        }
    }

    /// Ends the open edit, and the metering. On X11 frames may still follow, and they begin no other.
    pub fn hide(&self) {
        let View { editor, host, is_hidden, is_drag_stale } = &mut *lock(&self.view);
        (*is_hidden, *is_drag_stale) = (true, true);
        if let Some(host) = host {
            editor.close(host);
        }
    }

    pub fn close(&self) {
        self.hide();
        lock(&self.view).host = None;
        self.sizing().closed();
    }
}

/// One window's contents.
pub struct Contents {
    shared: Arc<Shared>,
    keys: Keys,
}

impl Contents {
    pub fn new(shared: Arc<Shared>) -> Self {
        Self { shared, keys: Keys::default() }
    }
}

impl NiceEguiApp for Contents {
    fn build(
        &mut self,
        context: egui::Context,
        host: GuiContext,
        frame: &mut Frame,
    ) -> Result<(), HandlerError> {
        let (shared, window) = (&self.shared, frame.baseview_window());
        #[cfg(target_os = "linux")]
        {
            *lock(&shared.thread) = super::thread::Thread::current();
        }
        self.keys = Keys::of(window);
        shared.sizing().opened(window.size(), shared.params.window_size.get());
        let mut view = lock(&shared.view);
        (view.host, view.is_hidden) = (Some(HostEdits { params: shared.params.clone(), host }), false);
        zoom::fit(&context, vector(DEFAULT_SIZE));
        view.editor.open(&context);
        Ok(())
    }

    fn ui(&mut self, ui: &mut egui::Ui, frame: &mut Frame) {
        self.keys.begin_frame(ui);
        let View { editor, host: Some(host), is_hidden: false, is_drag_stale } =
            &mut *lock(&self.shared.view)
        else {
            return;
        };
        if std::mem::take(is_drag_stale) {
            ui.ctx().stop_dragging();
        }
        ui.painter().rect_filled(ui.max_rect(), 0, theme::BACKGROUND);
        editor.show(ui, host);
        super::corner::show(ui);
        if let Some(size) = self.shared.sizing().next_resize() {
            ui.send_viewport_cmd(egui::ViewportCommand::InnerSize(vector(size)));
        }
        self.keys.end_frame(ui, frame);
    }

    fn resized(&mut self, size: baseview::WindowSize) {
        self.shared.params.window_size.set(points(size));
        self.shared.sizing().resized(size);
    }
}

struct HostEdits {
    params: Arc<HostParams>,
    host: GuiContext,
}

// SAFETY, for each call: the pointer leads into `params`, which `self` keeps alive.
impl ParameterStore for HostEdits {
    fn patch(&self) -> Patch {
        self.params.patch()
    }

    fn begin(&self, control: &Control) {
        unsafe { self.host.raw_begin_set_parameter(self.params.of(control).pointer()) };
    }

    fn set(&self, control: &Control, value: f32) {
        let value = control.range().normalize(value);
        unsafe { self.host.raw_set_parameter_normalized(self.params.of(control).pointer(), value) };
    }

    fn end(&self, control: &Control) {
        unsafe { self.host.raw_end_set_parameter(self.params.of(control).pointer()) };
    }
}
