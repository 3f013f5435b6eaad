//! The controls as the host's parameters.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use nice_plug::plugin::ParamValue;
use nice_plug::prelude::*;

use crate::control::{CONTROLS, Control, Patch};
use crate::state::{self, WindowSize, stored};

/// A list is a whole-number parameter, since a host stores and automates it by position.
pub(crate) enum HostParam {
    Float(FloatParam),
    Int(IntParam),
    Bool(BoolParam),
}

impl HostParam {
    fn new(control: &'static Control, changed: &Arc<AtomicBool>) -> Self {
        fn flag<T>(changed: &Arc<AtomicBool>) -> Arc<dyn Fn(T) + Send + Sync> {
            let changed = changed.clone();
            Arc::new(move |_| changed.store(true, Ordering::Release))
        }
        let (min, max, step) = control.limits();
        match stored(control, control.default()) {
            ParamValue::Bool(default) => {
                let param = BoolParam::new(control.name, default)
                    .with_callback(flag(changed))
                    .with_value_to_string(Arc::new(|value| control.text(value.into())))
                    .with_string_to_value(Arc::new(|text| Some(control.parse(text)? >= 0.5)));
                Self::Bool(if control.id == "bypass" { param.make_bypass() } else { param })
            }
            ParamValue::I32(default) => {
                let param = IntParam::new(
                    control.name,
                    default,
                    IntRange::Linear { min: min as i32, max: max as i32 },
                )
                .with_callback(flag(changed))
                .with_value_to_string(Arc::new(|value| control.text(value as f32)))
                .with_string_to_value(Arc::new(|text| Some(control.snap(control.parse(text)?) as i32)));
                Self::Int(if control.id == "response" { param.non_automatable() } else { param })
            }
            _ => Self::Float(
                FloatParam::new(control.name, control.default(), control.range())
                    .with_step_size(step)
                    .with_callback(flag(changed))
                    .with_value_to_string(Arc::new(|value| control.text(value)))
                    .with_string_to_value(Arc::new(|text| control.parse(text))),
            ),
        }
    }

    pub fn value(&self) -> f32 {
        match self {
            Self::Float(param) => param.value(),
            Self::Int(param) => param.value() as f32,
            Self::Bool(param) => param.value().into(),
        }
    }

    pub fn pointer(&self) -> ParamPtr {
        match self {
            Self::Float(param) => param.as_ptr(),
            Self::Int(param) => param.as_ptr(),
            Self::Bool(param) => param.as_ptr(),
        }
    }
}

pub(crate) struct HostParams {
    /// In the order of [`CONTROLS`].
    params: Vec<HostParam>,
    /// Set by whichever thread changes a parameter, and cleared by the audio thread.
    changed: Arc<AtomicBool>,
    pub window_size: WindowSize,
}

impl HostParams {
    pub fn new() -> Self {
        let changed = Arc::new(AtomicBool::new(true));
        let params = CONTROLS.iter().map(|control| HostParam::new(control, &changed)).collect();
        Self { params, changed, window_size: WindowSize::default() }
    }

    pub fn of(&self, control: &Control) -> &HostParam {
        &self.params[CONTROLS.element_offset(control).expect("controls exist only in the table")]
    }

    pub fn patch(&self) -> Patch {
        let mut patch = Patch::default();
        for (control, param) in CONTROLS.iter().zip(&self.params) {
            control.set(&mut patch, param.value());
        }
        patch
    }

    /// The patch, if anything has changed since the last call.
    pub fn changed_patch(&self) -> Option<Patch> {
        self.changed.swap(false, Ordering::Acquire).then(|| self.patch())
    }
}

// SAFETY: the pointers lead into `params`, which is never resized and lives as long as `self`.
unsafe impl Params for HostParams {
    fn param_map(&self) -> Vec<(String, ParamPtr, String)> {
        let params = CONTROLS.iter().zip(&self.params);
        params.map(|(control, param)| (control.id.to_owned(), param.pointer(), String::new())).collect()
    }

    fn serialize_fields(&self) -> BTreeMap<String, String> {
        state::save_fields(&self.window_size)
    }

    fn deserialize_fields(&self, fields: &BTreeMap<String, String>) {
        state::load_fields(fields, &self.window_size);
    }
}
