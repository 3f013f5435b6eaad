//! What a host saves with a session: each control's value by id, the format's version, and the window's size.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicU32, Ordering};

use fretshift_dsp::Response;
use nice_plug::plugin::ParamValue;
use nice_plug::prelude::PluginState;

use crate::control::{CONTROLS, Control, Kind, Patch};
use crate::editor::{DEFAULT_SIZE, MAX_SIZE, MIN_SIZE};

/// Raise this when a stored value changes its meaning, and migrate older ones in [`repair`].
/// A new control needs no new version, since a missing value is the default.
const FORMAT: u32 = 1;

/// A value in the type that the control's parameter has.
pub(crate) fn stored(control: &Control, value: f32) -> ParamValue {
    match control.kind {
        Kind::Switch => ParamValue::Bool(value >= 0.5),
        _ if control.limits().2 == 1.0 => ParamValue::I32(value.round() as i32),
        _ => ParamValue::F32(value),
    }
}

/// Makes loaded state whole and valid: every control is there, in its own type and range.
pub(crate) fn repair(state: &mut PluginState) {
    let repaired = CONTROLS.iter().map(|control| {
        let value = match state.params.get(control.id) {
            Some(&ParamValue::F32(value)) => Some(value),
            Some(&ParamValue::I32(value)) => Some(value as f32),
            Some(&ParamValue::Bool(value)) => Some(value.into()),
            Some(ParamValue::String(text)) => control.parse(text),
            None => None,
        };
        (control.id.to_owned(), stored(control, control.clamp(value.unwrap_or(control.default()))))
    });
    state.params = repaired.collect();
}

/// The response in state that the plugin has given.
pub(crate) fn response(state: &PluginState) -> Response {
    let (control, mut patch) = (Control::of("response"), Patch::default());
    if let Some(&ParamValue::I32(position)) = state.params.get(control.id) {
        control.set(&mut patch, position as f32);
    }
    patch.response
}

/// The editor's width and height in points, shared by the editor's thread and the host's.
pub(crate) struct WindowSize([AtomicU32; 2]);

impl Default for WindowSize {
    fn default() -> Self {
        Self(DEFAULT_SIZE.map(AtomicU32::new))
    }
}

impl WindowSize {
    pub fn get(&self) -> [u32; 2] {
        self.0.each_ref().map(|side| side.load(Ordering::Relaxed))
    }

    pub fn set(&self, size: [u32; 2]) {
        for (axis, side) in self.0.iter().enumerate() {
            side.store(size[axis].clamp(MIN_SIZE[axis], MAX_SIZE[axis]), Ordering::Relaxed);
        }
    }
}

pub(crate) fn save_fields(window_size: &WindowSize) -> BTreeMap<String, String> {
    let [width, height] = window_size.get();
    [("format".to_owned(), FORMAT.to_string()), ("window".to_owned(), format!("{width}x{height}"))].into()
}

pub(crate) fn load_fields(fields: &BTreeMap<String, String>, window_size: &WindowSize) {
    let size = fields.get("window").and_then(|size| {
        let (width, height) = size.split_once('x')?;
        Some([width.parse().ok()?, height.parse().ok()?])
    });
    window_size.set(size.unwrap_or(DEFAULT_SIZE));
}
