//! One VST3 plugin. Its interfaces are in the files beside this one.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize};

use vst3::Class;
use vst3::Steinberg::Vst::*;

use super::host::Host;
use fretshift::Plugin;
use fretshift::window::Window;

pub struct Instance {
    pub plugin: Arc<Plugin>,
    pub host: Arc<Host>,
    /// A view shares it, since a host may keep that for longer than the plugin.
    pub window: Arc<Window>,
    pub is_active: AtomicBool,
    /// The program that the host last picked or was told of, which it believes to be the current one.
    pub told_program: AtomicUsize,
}

impl Class for Instance {
    type Interfaces =
        (IComponent, IEditController, IAudioProcessor, IMidiMapping, IProcessContextRequirements, IUnitInfo);
}

impl Instance {
    pub fn new() -> Self {
        let (plugin, tap) = Plugin::new();
        let (window, plugin) = (Arc::new(Window::new(plugin.session.clone(), tap)), Arc::new(plugin));
        Self {
            host: Arc::new(Host::new(plugin.clone())),
            plugin,
            window,
            is_active: false.into(),
            told_program: 0.into(),
        }
    }
}

impl Drop for Instance {
    fn drop(&mut self) {
        self.host.set_handler(None);
    }
}
