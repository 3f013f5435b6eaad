//! What a host saves with a session, as JSON: each control's value by id, and some fields of text.

use std::collections::BTreeMap;

use serde_json::{Map, Value, json};

use crate::params::steps;
use fretshift_patch::control::{CONTROLS, Control, Kind, Patch};

/// Raise this when a stored value changes its meaning, and migrate older ones in [`State::parse`].
/// A new control or field needs no new version, since a missing value is the default.
const FORMAT: u64 = 1;
/// A full set list takes under 1 MB. Larger state is refused unread.
pub const LARGEST_BYTES: usize = 16 << 20;

/// What a newer release saved and this one cannot use. It is saved again as it was.
#[derive(Clone, Default)]
pub struct Unknown {
    /// The whole of that state, less what this release writes itself.
    json: Map<String, Value>,
    /// By control id, the value that plays because the stored one is unusable. The stored one is saved again until the
    /// player changes the control.
    stand_ins: BTreeMap<&'static str, f32>,
    /// The warning that the editor shows about this state.
    pub warning: Option<String>,
}

pub struct State {
    pub patch: Patch,
    /// The editor's width and height in points.
    pub window_size: Option<[u32; 2]>,
    pub foot_control: Option<String>,
    /// What [`crate::rewind::Origins`] saves.
    pub rewind: Option<String>,
    pub unknown: Unknown,
}

/// A stored value is an object whose one key names its type.
fn read_value(control: &Control, stored: &Value) -> Option<f32> {
    match stored.as_object()?.iter().next()? {
        (kind, Value::Number(number)) if kind == "f32" || kind == "i32" => Some(number.as_f64()? as f32),
        (kind, Value::Bool(is_on)) if kind == "bool" => Some((*is_on).into()),
        (kind, Value::String(text)) if kind == "string" => control.parse(text),
        _ => None,
    }
}

fn write_value(control: &Control, value: f32) -> Value {
    match control.kind {
        Kind::Switch => json!({ "bool": value >= 0.5 }),
        _ if steps(control).is_some() => json!({ "i32": value.round() as i32 }),
        // Through its text, so that 0.1 is not written as 0.10000000149011612.
        _ => json!({ "f32": value.to_string().parse::<f64>().unwrap_or_default() }),
    }
}

impl State {
    /// None unless it is JSON with parameters in it. Every control gets a value in its own range.
    pub fn parse(bytes: &[u8]) -> Option<Self> {
        let mut json: Map<String, Value> = serde_json::from_slice(bytes).ok()?;
        let mut params = std::mem::take(json.get_mut("params")?.as_object_mut()?);
        let mut fields = json.get("fields").map_or(Some(Map::new()), |fields| fields.as_object().cloned())?;
        let mut take = |name: &str| {
            let text = fields.get(name)?.as_str()?.to_owned();
            fields.remove(name).map(|_| text)
        };
        let (window, foot_control, rewind) = (take("window"), take("foot_control"), take("rewind"));
        let window_size = window.and_then(|size| {
            let (width, height) = size.split_once('x')?;
            Some([width.parse().ok()?, height.parse().ok()?])
        });
        let format =
            fields.get("format").and_then(|format| format.as_u64().or_else(|| format.as_str()?.parse().ok()));
        let is_newer = format.is_some_and(|format| format > FORMAT);
        if !is_newer {
            fields.remove("format");
        }

        let (mut patch, mut stand_ins) = (Patch::default(), BTreeMap::new());
        for control in CONTROLS {
            let Some(stored) = params.get(control.id) else { continue };
            let read = read_value(control, stored);
            // The last entry of a list is no nearer to an unknown one than any other, and in Mode it is silent.
            let is_unknown_entry = matches!(control.kind, Kind::Choice(_))
                && read.is_some_and(|read| read > control.limits().max);
            let value = control.clamp(read.filter(|_| !is_unknown_entry).unwrap_or(control.default()));
            let value = if steps(control).is_some() { value.round() } else { value };
            control.set(&mut patch, value);
            if is_unknown_entry || (is_newer && read != Some(value)) {
                stand_ins.insert(control.id, value);
            } else {
                params.remove(control.id);
            }
        }
        let warning = (is_newer || !params.is_empty()).then(|| warning(&params));
        json.extend([("params".to_owned(), params.into()), ("fields".to_owned(), fields.into())]);
        Some(Self { patch, window_size, foot_control, rewind, unknown: Unknown { json, stand_ins, warning } })
    }

    pub fn bytes(self) -> Vec<u8> {
        let Unknown { json, stand_ins, .. } = self.unknown;
        let mut json = Value::from(json);
        json["version"] = env!("CARGO_PKG_VERSION").into();
        for control in CONTROLS {
            let value = control.get(&self.patch);
            if stand_ins.get(control.id) != Some(&value) {
                json["params"][control.id] = write_value(control, value);
            }
        }
        let format = json["fields"]["format"].is_null().then(|| FORMAT.to_string());
        let window = self.window_size.map(|[width, height]| format!("{width}x{height}"));
        let fields = [
            ("format", format),
            ("window", window),
            ("foot_control", self.foot_control),
            ("rewind", self.rewind),
        ];
        for (name, text) in fields.into_iter().filter_map(|(name, text)| Some((name, text?))) {
            json["fields"][name] = text.into();
        }
        json.to_string().into_bytes()
    }
}

fn warning(unused: &Map<String, Value>) -> String {
    let name = |id: &String| Control::named(id).map_or(id.clone(), |control| control.name.to_owned());
    let names = fretshift_patch::names::excerpt(&unused.keys().map(name).collect::<Vec<_>>().join(", "), 120);
    let lacking =
        if unused.is_empty() { String::new() } else { format!(" This one cannot play its {names}.") };
    format!(
        "This session was saved by a newer Fretshift, and may sound different here.{lacking} \
         What is not played is kept when you save."
    )
}
