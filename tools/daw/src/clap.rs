//! The CLAP, in the test kit's host.

use std::path::Path;

use anyhow::{Context, Result};
use clack_extensions::gui::{GuiApiType, GuiConfiguration, PluginGui, Window};
use fretshift_testkit::host::Host;

use crate::checks::Plugin;
use crate::frame::Frame;

pub struct Clap {
    host: Host,
    gui: PluginGui,
}

impl Plugin for Clap {
    fn load(bundle: &Path) -> Result<Self> {
        let mut host = Host::load(bundle)?;
        let gui = host.instance.plugin_handle().get_extension().context("the plugin has no editor")?;
        Ok(Self { host, gui })
    }

    fn set(&mut self, name: &str, text: &str) -> Result<()> {
        self.host.set(&[(name, text)])
    }

    fn play(&mut self, input: &[f32]) -> Result<Vec<f32>> {
        self.host.play_mono(input)
    }

    fn latency(&mut self) -> Result<usize> {
        self.host.latency()
    }

    fn save(&mut self) -> Result<Vec<u8>> {
        self.host.save()
    }

    fn restore(&mut self, state: &[u8]) -> Result<()> {
        self.host.restore(state).map(drop)
    }

    fn open_editor(&mut self, frame: Frame) -> Result<()> {
        let plugin = self.host.instance.plugin_handle();
        self.gui.create(&plugin, GuiConfiguration { api_type: GuiApiType::WIN32, is_floating: false })?;
        // A plugin may refuse, and ask the system itself.
        let _ = self.gui.set_scale(&plugin, frame.scale());
        self.idle(frame)?;
        let plugin = self.host.instance.plugin_handle();
        // SAFETY: `frame.0` is a real `HWND` that is never destroyed, so it outlives the editor.
        unsafe { self.gui.set_parent(&plugin, Window::from_win32_hwnd(frame.0)) }?;
        Ok(self.gui.show(&plugin)?)
    }

    /// The test kit grants every request to resize and keeps none, so the frame follows the reported size.
    fn idle(&mut self, frame: Frame) -> Result<()> {
        self.host.idle()?;
        let size =
            self.gui.get_size(&self.host.instance.plugin_handle()).context("the editor has no size")?;
        let size = [size.width, size.height].map(|side| side as i32);
        if size != frame.size() {
            frame.resize(size);
        }
        Ok(())
    }

    fn close_editor(&mut self) -> Result<()> {
        self.gui.destroy(&self.host.instance.plugin_handle());
        Ok(())
    }
}
