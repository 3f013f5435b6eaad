//! The editor in a host's window.

use std::error::Error;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use nice_plug::context::gui::GuiContext;
use nice_plug::editor::dpi::{LogicalSize, NativeSize};
use nice_plug::editor::{EditorHandle, HostMethods, SpawnedEditor};
use nice_plug::prelude::{ParentWindowHandle, ResizeHint};
use nice_plug_egui::baseview::{self, HandlerError};
use nice_plug_egui::resizable_window::ResizableWindow;
use nice_plug_egui::{
    EguiEditor, EguiEditorHandle, EguiEditorState, EguiNiceSettings, Frame, KeyCapture, NiceEguiApp,
    RepaintNotifier, create_egui_editor,
};

use crate::control::{Control, Patch};
use crate::document::config_folder;
use crate::editor::{Editor, MAX_SIZE, MIN_SIZE, ParameterStore};
use crate::meter::MeterTap;
use crate::params::HostParams;
use crate::preset::Library;

fn logical([width, height]: [u32; 2]) -> LogicalSize<f32> {
    LogicalSize::new(width as f32, height as f32)
}

fn points(size: LogicalSize<f32>) -> [u32; 2] {
    [size.width, size.height].map(|side| side.round() as u32)
}

/// None of these locks is ever taken by the audio thread.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The framework fixes a window's first size before the host has loaded any state. So its editor
/// is made anew whenever the saved size is another.
pub struct Window {
    contents: Contents,
    framework: Mutex<(Arc<EguiEditorState>, Arc<EguiEditor<Contents>>)>,
}

impl Window {
    pub(crate) fn new(params: Arc<HostParams>, tap: MeterTap) -> Option<Self> {
        let contents = Contents {
            params,
            editor: Arc::new(Mutex::new(Editor::new(tap, Library::new(config_folder().as_deref())))),
            host: None,
        };
        Some(Self { framework: Mutex::new(contents.framed()?), contents })
    }

    fn framework(&self) -> Arc<EguiEditor<Contents>> {
        let mut framework = lock(&self.framework);
        let is_stale = !framework.0.is_open()
            && points(framework.0.logical_size()) != self.contents.params.window_size.get();
        if is_stale && let Some(new) = self.contents.framed() {
            *framework = new;
        }
        framework.1.clone()
    }
}

impl nice_plug::prelude::Editor for Window {
    type Handle = EguiEditorHandle;

    fn spawn(
        &self,
        parent: Option<ParentWindowHandle>,
        wait_for_parent: bool,
        scale_factor: Option<f64>,
        context: GuiContext,
        host: Option<HostMethods>,
    ) -> Result<SpawnedEditor<Self::Handle>, Box<dyn Error>> {
        // On X11, a scale given at the start leaves the window at its unscaled size. One given afterwards resizes it.
        let spawned = self.framework().spawn(parent, wait_for_parent, None, context, host)?;
        if let Some(scale_factor) = scale_factor {
            spawned.handle.set_fallback_scale_factor(scale_factor, &spawned.window)?;
        }
        Ok(spawned)
    }

    fn size(&self) -> NativeSize<u32> {
        self.framework().size()
    }

    fn resize_hint(&self) -> ResizeHint {
        self.framework().resize_hint()
    }
}

#[derive(Clone)]
struct Contents {
    params: Arc<HostParams>,
    editor: Arc<Mutex<Editor>>,
    host: Option<GuiContext>,
}

impl Contents {
    fn framed(&self) -> Option<(Arc<EguiEditorState>, Arc<EguiEditor<Self>>)> {
        let state = EguiEditorState::from_size(logical(self.params.window_size.get()), 1.0);
        let sizes = ResizeHint::resizable()
            .with_min_max_logical_size(Some(logical(MIN_SIZE)), Some(logical(MAX_SIZE)));
        // On X11 a repaint asked for before the host shows the window is lost, and then none follows:
        // the window stays black. The editor keeps itself repainted, so the framework's poll is put off.
        let never = std::time::Duration::from_hours(24);
        let settings = EguiNiceSettings::new()
            .with_tile("Fretshift")
            .with_resize_hint(sizes)
            .with_repaint_poll_interval(never);
        Some((
            state.clone(),
            Arc::new(create_egui_editor(state, RepaintNotifier::new(), settings, self.clone())?),
        ))
    }
}

impl NiceEguiApp for Contents {
    fn build(&mut self, context: egui::Context, host: GuiContext, _: &mut Frame) -> Result<(), HandlerError> {
        self.host = Some(host);
        lock(&self.editor).open(&context);
        Ok(())
    }

    fn ui(&mut self, ui: &mut egui::Ui, frame: &mut Frame) {
        let [least, most] = [MIN_SIZE, MAX_SIZE].map(|size| egui::Vec2::from(size.map(|side| side as f32)));
        ResizableWindow::new("window")
            .min_size(least)
            .max_size(most)
            .show(ui, |ui| lock(&self.editor).show(ui, self));
        // The space bar stays the host's, to start and stop with, except while text is typed.
        let space = vec![nice_plug_egui::Key::Character(" ".to_owned())];
        frame.set_key_capture(if ui.ctx().text_edit_focused() {
            KeyCapture::CaptureAll
        } else {
            KeyCapture::IgnoreKeys(space)
        });
    }

    fn resized(&mut self, size: baseview::WindowSize) {
        self.params.window_size.set(points(size.logical.cast()));
    }

    fn editor_closed(&mut self) {
        lock(&self.editor).close(self);
        self.host = None;
    }
}

// SAFETY, for each call: the pointer leads into `params`, which `self` keeps alive.
impl ParameterStore for Contents {
    fn patch(&self) -> Patch {
        self.params.patch()
    }

    fn begin(&self, control: &Control) {
        if let Some(host) = &self.host {
            unsafe { host.raw_begin_set_parameter(self.params.of(control).pointer()) };
        }
    }

    fn set(&self, control: &Control, value: f32) {
        if let Some(host) = &self.host {
            unsafe {
                host.raw_set_parameter_normalized(
                    self.params.of(control).pointer(),
                    control.range().normalize(value),
                )
            };
        }
    }

    fn end(&self, control: &Control) {
        if let Some(host) = &self.host {
            unsafe { host.raw_end_set_parameter(self.params.of(control).pointer()) };
        }
    }
}
