//! What the window shows, and its edits on their way to the host.

use std::sync::{Arc, Mutex};

use egui_baseview::baseview::{self, HandlerError};
use egui_baseview::{App, Frame};

use super::host::WindowHost;
use super::keys::{Keys, TypedKeys};
use super::size::{native, points, vector};
use crate::notices::Edit;
use crate::{Session, panics};
use fretshift_editor::{DEFAULT_SIZE, Editor, ParameterStore, theme, zoom};
use fretshift_patch::control::{Control, Patch};
use fretshift_patch::document::config_folder;
use fretshift_patch::lock;
use fretshift_patch::meter::MeterTap;
use fretshift_patch::preset::Library;

/// The editor's state, which is kept while no window is open. The host's thread and the window's thread share it, and
/// the audio thread takes none of its locks.
pub struct Shared {
    pub session: Arc<Session>,
    view: Mutex<View>,
    pub typed_keys: TypedKeys,
    /// The newest window's thread.
    #[cfg(target_os = "linux")]
    pub thread: Mutex<Option<super::thread::Thread>>,
}

struct View {
    editor: Editor,
    /// None while no window is open.
    host: Option<Arc<dyn WindowHost>>,
    is_hidden: bool,
    /// Whether a drag must be ended, since the mouse button's release may have been missed while the window was hidden.
    is_drag_stale: bool,
}

impl Shared {
    pub fn new(session: Arc<Session>, tap: MeterTap) -> Self {
        let editor =
            Editor::new(tap, Library::new(config_folder().as_deref()), session.foot.clone()).in_a_daw();
        Self {
            session,
            view: Mutex::new(View { editor, host: None, is_hidden: false, is_drag_stale: false }),
            typed_keys: TypedKeys::default(),
            #[cfg(target_os = "linux")]
            thread: Mutex::new(None),
        }
    }

    pub fn show(&self) {
        let mut view = lock(&self.view);
        if std::mem::take(&mut view.is_hidden) {
            view.editor.start_metering();
        }
    }

    /// Ends the gesture in progress and the metering. On X11 frames may still be drawn, but they begin no new gesture.
    pub fn hide(&self) {
        let View { editor, host, is_hidden, is_drag_stale } = &mut *lock(&self.view);
        (*is_hidden, *is_drag_stale) = (true, true);
        self.typed_keys.set_typing(false);
        if host.is_some() {
            editor.close(&*self.session);
        }
    }

    pub fn close(&self) {
        self.hide();
        lock(&self.view).host = None;
    }
}

/// One window's contents.
pub struct Contents {
    shared: Arc<Shared>,
    host: Arc<dyn WindowHost>,
    keys: Keys,
    /// The size in points that the corner was dragged to in this frame.
    dragged_to: Option<[u32; 2]>,
    /// The message of a panic in the editor, which is shown instead of it until the window is opened again.
    fault: Option<String>,
}

impl Contents {
    pub fn new(shared: Arc<Shared>, host: Arc<dyn WindowHost>) -> Self {
        Self { shared, host, keys: Keys::default(), dragged_to: None, fault: None }
    }

    /// Draws one frame of the editor. Returns the host to notify, or None if the window is hidden or closed.
    fn show_editor(&mut self, ui: &mut egui::Ui, frame: &mut Frame) -> Option<Arc<dyn WindowHost>> {
        self.keys.begin_frame(ui);
        let View { editor, host: Some(host), is_hidden: false, is_drag_stale } =
            &mut *lock(&self.shared.view)
        else {
            return None;
        };
        if std::mem::take(is_drag_stale) {
            ui.ctx().stop_dragging();
        }
        if let Some(warning) = self.shared.session.take_warning() {
            editor.warn(vec![warning]);
        }
        ui.painter().rect_filled(ui.max_rect(), 0, theme::BACKGROUND);
        editor.show(ui, &*self.shared.session);
        self.dragged_to = super::corner::show(ui);
        self.keys.end_frame(ui, frame);
        self.shared.typed_keys.set_typing(self.keys.is_typing());
        Some(host.clone())
    }
}

impl App for Contents {
    fn build(&mut self, context: egui::Context, frame: &mut Frame) -> Result<(), HandlerError> {
        let shared = &self.shared;
        #[cfg(target_os = "linux")]
        {
            *lock(&shared.thread) = super::thread::Thread::current();
        }
        let built = panics::catch(|| {
            self.keys = Keys::of(frame.baseview_window());
            let mut view = lock(&shared.view);
            (view.host, view.is_hidden) = (Some(self.host.clone()), false);
            zoom::fit(&context, vector(DEFAULT_SIZE));
            context.add_plugin(shared.typed_keys.clone());
            view.editor.open(&context);
        });
        self.fault = built.err();
        Ok(())
    }

    fn ui(&mut self, ui: &mut egui::Ui, frame: &mut Frame) {
        if let Some(fault) = &self.fault {
            let text = format!(
                "The editor has met a fault of its own ({fault}). The sound plays on. Close this window and open it again."
            );
            ui.centered_and_justified(|ui| ui.colored_label(theme::ALARM, text));
            return;
        }
        match panics::catch(|| self.show_editor(ui, frame)) {
            // The editor's lock is released by now, since the host may answer by calling back into the plugin.
            Ok(Some(host)) => {
                // On X11 the host's frame may keep the window from resizing itself, and the window library then reports
                // nothing.
                if let Some(size) = self.dragged_to.filter(|_| cfg!(target_os = "linux")) {
                    host.request_resize_soon(native(size, frame.baseview_window().scale_factor()));
                }
                host.after_frame();
            }
            Ok(None) => (),
            Err(fault) => {
                self.fault = Some(fault);
                panics::guarded((), || self.shared.hide());
                self.host.after_frame();
                ui.ctx().request_repaint();
            }
        }
    }

    fn resized(&mut self, size: baseview::WindowSize) {
        self.shared.session.window_size.set(points(size));
    }
}

impl ParameterStore for Session {
    fn patch(&self) -> Patch {
        self.params.patch()
    }

    fn begin(&self, control: &Control) {
        self.edit(control, Edit::Begin);
    }

    fn set(&self, control: &Control, value: f32) {
        self.edit(control, Edit::Set(control.snap(value)));
    }

    fn end(&self, control: &Control) {
        self.edit(control, Edit::End);
    }
}
