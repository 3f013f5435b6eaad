//! What a host saves with a session: each control's value by id, the format's version, the window's size
//! and foot control.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicU32, Ordering};

use nice_plug::plugin::ParamValue;
use nice_plug::prelude::PluginState;

use crate::control::{CONTROLS, Control, Kind};
use crate::document::config_folder;
use crate::editor::{DEFAULT_SIZE, MAX_SIZE, MIN_SIZE};
use crate::foot::FootLink;
use crate::preset::Library;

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
        // A session never opens droning.
        let value = value.filter(|_| control.id != "freeze");
        (control.id.to_owned(), stored(control, control.clamp(value.unwrap_or(control.default()))))
    });
    state.params = repaired.collect();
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

pub(crate) fn save_fields(window_size: &WindowSize, foot: &FootLink) -> BTreeMap<String, String> {
    let [width, height] = window_size.get();
    let fields = [
        ("format", Some(FORMAT.to_string())),
        ("window", Some(format!("{width}x{height}"))),
        ("foot_control", foot.text()),
    ];
    fields.into_iter().filter_map(|(name, text)| Some((name.to_owned(), text?))).collect()
}

pub(crate) fn load_fields(fields: &BTreeMap<String, String>, window_size: &WindowSize, foot: &FootLink) {
    foot.load(
        fields.get("foot_control").map_or("", String::as_str),
        &Library::new(config_folder().as_deref()),
    );
    let size = fields.get("window").and_then(|size| {
        let (width, height) = size.split_once('x')?;
        Some([width.parse().ok()?, height.parse().ok()?])
    });
    window_size.set(size.unwrap_or(DEFAULT_SIZE));
}
