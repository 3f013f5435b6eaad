//! The editor in a host's window.

mod contents;
mod corner;
mod keys;
mod size;
#[cfg(target_os = "linux")]
mod thread;

use std::error::Error;
use std::sync::Arc;

use nice_plug::context::PluginApi;
use nice_plug::context::gui::GuiContext;
use nice_plug::editor::dpi::NativeSize;
use nice_plug::editor::{EditorHandle, HostMethods, SpawnedEditor};
use nice_plug::prelude::{ParentWindowHandle, ResizeHint};
use nice_plug_egui::baseview;
use nice_plug_egui::{
    EguiEditorHandle, EguiEditorState, EguiNiceSettings, RepaintNotifier, create_egui_editor,
};

use crate::editor::{MAX_SIZE, MIN_SIZE};
use crate::meter::MeterTap;
use crate::params::HostParams;
use contents::{Contents, Shared};
use size::logical;

/// The window library times its frames by a call that came with macOS 14, and without it would end the host.
#[cfg(target_os = "macos")]
fn can_open() -> bool {
    let view = objc2::runtime::AnyClass::get(c"NSView");
    view.is_some_and(|view| view.responds_to(objc2::sel!(displayLinkWithTarget:selector:)))
}

#[cfg(not(target_os = "macos"))]
fn can_open() -> bool {
    true
}

pub struct Window(Arc<Shared>);

impl Window {
    /// None where no window can open. The host then shows its own controls.
    pub(crate) fn new(params: Arc<HostParams>, tap: MeterTap) -> Option<Self> {
        can_open().then(|| Self(Arc::new(Shared::new(params, tap))))
    }
}

impl nice_plug::prelude::Editor for Window {
    type Handle = Handle;

    fn spawn(
        &self,
        parent: Option<ParentWindowHandle>,
        wait_for_parent: bool,
        scale_factor: Option<f64>,
        context: GuiContext,
        host: Option<HostMethods>,
    ) -> Result<SpawnedEditor<Handle>, Box<dyn Error>> {
        // The framework's editor has its first size for life, so each window gets a new one.
        let state = EguiEditorState::from_size(logical(self.0.params.window_size.get()), 1.0);
        // On X11 a repaint asked for before the host shows the window is lost, and then none follows:
        // the window stays black. The editor keeps itself repainted, so the framework's poll is put off.
        let never = std::time::Duration::from_hours(24);
        let settings = EguiNiceSettings::new()
            .with_tile("Fretshift")
            .with_resize_hint(self.resize_hint())
            .with_repaint_poll_interval(never);
        let editor =
            create_egui_editor(state, RepaintNotifier::new(), settings, Contents::new(self.0.clone()));
        let api = context.plugin_api();
        // On X11, a scale given at the start leaves the window at its unscaled size. One given afterwards resizes it.
        let spawned = editor.ok_or("there is no editor")?.spawn(parent, wait_for_parent, None, context, host);
        let SpawnedEditor { handle, window } = spawned.inspect_err(|_| self.0.close())?;
        let handle = Handle { framework: handle, shared: self.0.clone(), api };
        let window = OpenWindow {
            #[cfg(target_os = "linux")]
            _thread: thread::Ending::of(&window, crate::lock(&self.0.thread).take()),
            window,
        };
        if let Some(scale_factor) = scale_factor {
            handle.set_fallback_scale_factor(scale_factor, &window)?;
        } else if parent.is_some() {
            handle.take_monitors_scale(&window)?;
        }
        Ok(SpawnedEditor { handle, window })
    }

    fn size(&self) -> NativeSize<u32> {
        self.0.sizing().tell_host(self.0.params.window_size.get())
    }

    fn resize_hint(&self) -> ResizeHint {
        ResizeHint::resizable().with_min_max_logical_size(Some(logical(MIN_SIZE)), Some(logical(MAX_SIZE)))
    }
}

pub struct OpenWindow {
    window: baseview::Window,
    /// After the window, since it waits for what dropping that sets off.
    #[cfg(target_os = "linux")]
    _thread: thread::Ending,
}

/// The host's hold on an open editor. The framework's own says nothing when it is hidden or closed.
pub struct Handle {
    framework: EguiEditorHandle,
    shared: Arc<Shared>,
    api: PluginApi,
}

impl Handle {
    /// Windows sizes a new window for its monitor. In a host that uses the first version of scaling by
    /// monitor, the window library goes on drawing at 100 % until it is given that scale too.
    fn take_monitors_scale(&self, window: &OpenWindow) -> Result<(), baseview::Error> {
        let (size, [width, _]) = (window.window.size(), self.shared.params.window_size.get());
        let scale = (96.0 * f64::from(size.physical.width) / f64::from(width)).round() / 96.0;
        if cfg!(windows) && scale != size.scale_factor {
            self.set_fallback_scale_factor(scale, window)?;
        }
        Ok(())
    }
}

impl EditorHandle for Handle {
    type Window = OpenWindow;
    type Error = baseview::Error;

    fn run_until_closed(window: OpenWindow) -> Result<(), Self::Error> {
        window.window.run_until_closed()
    }

    fn set_parent(&self, parent: ParentWindowHandle, window: &OpenWindow) -> Result<(), Self::Error> {
        self.framework.set_parent(parent, &window.window)?;
        self.take_monitors_scale(window)
    }

    fn show(&self, window: &OpenWindow) -> Result<(), Self::Error> {
        self.shared.show();
        self.framework.show(&window.window)
    }

    fn hide(&self, window: &OpenWindow) -> Result<(), Self::Error> {
        self.shared.hide();
        self.framework.hide(&window.window)
    }

    fn set_size(&self, size: NativeSize<u32>, window: &OpenWindow) -> Result<(), Self::Error> {
        self.framework.set_size(size, &window.window)
    }

    fn adjust_size(&self, size: NativeSize<u32>, window: &OpenWindow) -> Option<NativeSize<u32>> {
        self.framework.adjust_size(size, &window.window)
    }

    fn set_fallback_scale_factor(&self, scale: f64, window: &OpenWindow) -> Result<(), Self::Error> {
        let (points, before) = (self.shared.params.window_size.get(), window.window.size().physical);
        let mut result = self.framework.set_fallback_scale_factor(scale, &window.window);
        if cfg!(windows) {
            // A window that had its monitor's scale has now been scaled twice.
            result = window.window.resize(logical(points));
        }
        // A CLAP host asks for the size next. A VST3 host waits to be asked.
        if self.api == PluginApi::Vst3 && window.window.size().physical != before {
            self.shared.sizing().ask_host_for(points);
        }
        result
    }

    fn host_main_thread_callback(&self, window: &OpenWindow) {
        self.framework.host_main_thread_callback(&window.window);
    }

    // The editor reads every value in every frame.
    fn param_value_changed(&self, _: &str, _: f32) {}

    fn param_modulation_changed(&self, _: &str, _: f32) {}
}

impl Drop for Handle {
    fn drop(&mut self) {
        self.shared.close();
    }
}
