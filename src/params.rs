//! The controls as the host's parameters.

use std::cell::Cell;
use std::collections::BTreeMap;
use std::mem::ManuallyDrop;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicU64, Ordering};

use fretshift_dsp::SAMPLE_RATES;
use nice_plug::plugin::ParamValue;
use nice_plug::prelude::*;

use crate::control::{CONTROLS, Control, Patch};
use crate::foot::FootLink;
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
    /// Those that MIDI has moved and the host has not been told of, and whether there are any.
    unannounced: Vec<AtomicBool>,
    has_unannounced: AtomicBool,
    /// The tail as of the last block.
    pub played_tail: AtomicU32,
    /// The bits of the tempo that the host last gave, or 0.
    host_bpm: AtomicU64,
    pub window_size: WindowSize,
    pub foot: Arc<FootLink>,
}

thread_local! {
    /// It has no destructor, since one would keep the library from being unloaded.
    static LENT: ManuallyDrop<Cell<Option<Arc<HostParams>>>> = const { ManuallyDrop::new(Cell::new(None)) };
}

impl HostParams {
    pub fn new() -> Self {
        let changed = Arc::new(AtomicBool::new(true));
        let params = CONTROLS.iter().map(|control| HostParam::new(control, &changed)).collect();
        Self {
            params,
            changed,
            unannounced: CONTROLS.iter().map(|_| AtomicBool::new(false)).collect(),
            has_unannounced: AtomicBool::new(false),
            played_tail: 0.into(),
            host_bpm: 0.into(),
            window_size: WindowSize::default(),
            foot: Arc::default(),
        }
    }

    /// The framework makes the plugin with no arguments, and keeps it to itself. So an entry point that needs
    /// the parameters too lends them to the plugin that `make` makes.
    pub fn shared_with<T>(make: impl FnOnce() -> T) -> (Arc<Self>, T) {
        let params = Arc::new(Self::new());
        LENT.with(|lent| lent.set(Some(params.clone())));
        (params, make())
    }

    pub fn lent_or_new() -> Arc<Self> {
        LENT.with(|lent| lent.take()).unwrap_or_else(|| Arc::new(Self::new()))
    }

    pub fn of(&self, control: &Control) -> &HostParam {
        &self.params[control.index()]
    }

    pub fn patch(&self) -> Patch {
        let mut patch = Patch::default();
        for (control, param) in CONTROLS.iter().zip(&self.params) {
            control.set(&mut patch, param.value());
        }
        patch
    }

    /// For the audio thread, during a block: moves a parameter as MIDI has moved its control.
    pub fn follow_midi(&self, control: &Control, value: f32) {
        // SAFETY: the pointer leads into `self`. The framework sets values in the same way, on the same thread.
        unsafe {
            self.of(control).pointer()._internal_set_normalized_value(control.range().normalize(value))
        };
        self.unannounced[control.index()].store(true, Ordering::Relaxed);
        self.has_unannounced.store(true, Ordering::Relaxed);
    }

    /// For the audio thread, after a block: gives the place of each parameter that MIDI has moved.
    pub fn announce(&self, mut tell_host: impl FnMut(usize)) {
        if self.has_unannounced.swap(false, Ordering::Relaxed) {
            let places = 0..self.unannounced.len();
            places
                .filter(|&place| self.unannounced[place].swap(false, Ordering::Relaxed))
                .for_each(&mut tell_host);
        }
    }

    pub fn set_host_tempo(&self, bpm: Option<f64>) {
        self.host_bpm.store(bpm.map_or(0, f64::to_bits), Ordering::Relaxed);
    }

    /// The samples for which the sound rings on. Both plugin formats take the largest number for "without end".
    pub fn tail(&self, sample_rate: f64) -> u32 {
        let bpm = Some(self.host_bpm.load(Ordering::Relaxed)).filter(|&bits| bits != 0).map(f64::from_bits);
        // At a rate that the shifter refuses, the input passes through.
        let is_running = (*SAMPLE_RATES.start() as f64..=*SAMPLE_RATES.end() as f64).contains(&sample_rate);
        let samples =
            if is_running { fretshift_dsp::tail(&self.patch().settings, sample_rate, bpm) } else { 0 };
        samples.try_into().unwrap_or(u32::MAX)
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
        state::save_fields(&self.window_size, &self.foot)
    }

    fn deserialize_fields(&self, fields: &BTreeMap<String, String>) {
        state::load_fields(fields, &self.window_size, &self.foot);
    }
}
