//! The controls as a host's parameters: their ids, their lanes, and their values, which any thread may set.

use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicU64};

use fretshift_patch::control::{CONTROLS, Control, Kind, Limits, Patch};

/// The number by which hosts know a control. Sessions hold it, so it never changes.
pub fn host_id(control: &Control) -> u32 {
    let hash = control.id.bytes().fold(0_u32, |hash, byte| hash.wrapping_mul(31).wrapping_add(byte.into()));
    // VST3 keeps the top bit for the host.
    hash & !(1 << 31)
}

/// The steps of a switch, a list or a whole number, from its first value to its last.
pub fn steps(control: &Control) -> Option<u32> {
    let Limits { min, max, step } = control.limits();
    (step == 1.0).then_some((max - min) as u32)
}

/// A change of Response is a change of latency, which no host can follow from a lane.
pub fn is_automatable(control: &Control) -> bool {
    control.id != "response"
}

/// How far up its automation lane a value is, from 0 to 1.
pub fn to_lane(control: &Control, value: f32) -> f64 {
    let along = |steps: u32| (control.snap(value) - control.limits().min) / steps as f32;
    steps(control).map_or_else(|| control.range().normalize(control.clamp(value)), along).into()
}

/// The value at this height of the lane. None if the host has sent no number.
pub fn from_lane(control: &Control, along: f64) -> Option<f32> {
    let along = Some(along).filter(|along| along.is_finite())?.clamp(0.0, 1.0) as f32;
    Some(match steps(control) {
        _ if control.kind == Kind::Switch => (along > 0.5).into(),
        Some(steps) => (along * steps as f32).round() + control.limits().min,
        None => control.snap(control.range().unnormalize(along)),
    })
}

/// An `Option<f32>` that threads share. NaN stands for None.
pub(crate) struct SharedValue(AtomicU32);

impl SharedValue {
    pub fn new(value: Option<f32>) -> Self {
        Self(value.unwrap_or(f32::NAN).to_bits().into())
    }

    pub fn get(&self) -> Option<f32> {
        Some(f32::from_bits(self.0.load(Relaxed))).filter(|value| !value.is_nan())
    }

    pub fn set(&self, value: Option<f32>) {
        self.0.store(value.unwrap_or(f32::NAN).to_bits(), Relaxed);
    }
}

struct Param {
    id: u32,
    value: SharedValue,
    modulation: SharedValue,
    /// A value that is shown and saved, and is played only if the blocks have stopped. See [`Params::defer`].
    deferred: SharedValue,
    /// When a block or the editor last moved it, by the session's clock, or 0.
    moved_at_ms: AtomicU64,
    /// Whether the plugin has moved it, and the host has not been told.
    is_unannounced: AtomicBool,
}

pub struct Params {
    /// In the order of [`CONTROLS`].
    params: Vec<Param>,
    has_changed: AtomicBool,
    has_deferred: AtomicBool,
    has_unannounced: AtomicBool,
}

impl Params {
    pub(crate) fn new() -> Self {
        let param = |control: &Control| Param {
            id: host_id(control),
            value: SharedValue::new(Some(control.default())),
            modulation: SharedValue::new(None),
            deferred: SharedValue::new(None),
            moved_at_ms: 0.into(),
            is_unannounced: false.into(),
        };
        Self {
            params: CONTROLS.iter().map(param).collect(),
            has_changed: true.into(),
            has_deferred: false.into(),
            has_unannounced: false.into(),
        }
    }

    fn of(&self, control: &Control) -> &Param {
        &self.params[control.index()]
    }

    fn each(&self) -> impl Iterator<Item = (&'static Control, &Param)> {
        CONTROLS.iter().zip(&self.params)
    }

    /// The control that hosts know by this number.
    pub fn control(&self, id: u32) -> Option<&'static Control> {
        self.each().find(|(_, param)| param.id == id).map(|(control, _)| control)
    }

    /// The value to show and to save.
    pub fn get(&self, control: &Control) -> f32 {
        let param = self.of(control);
        param.deferred.get().or(param.value.get()).unwrap_or_default()
    }

    pub(crate) fn patch(&self) -> Patch {
        let mut patch = Patch::default();
        CONTROLS.iter().for_each(|control| control.set(&mut patch, self.get(control)));
        patch
    }

    pub(crate) fn set(&self, control: &Control, value: f32) {
        self.of(control).value.set(Some(control.clamp(value)));
        self.of(control).deferred.set(None);
        self.has_changed.store(true, Release);
    }

    pub(crate) fn modulate(&self, control: &Control, offset: f32) {
        self.of(control).modulation.set(Some(offset).filter(|&offset| offset != 0.0));
        self.has_changed.store(true, Release);
    }

    /// The patch to play, with the host's modulation, if anything has changed since the last call.
    pub(crate) fn take_changed(&self) -> Option<Patch> {
        self.has_changed.swap(false, Acquire).then(|| {
            let mut patch = Patch::default();
            for (control, param) in self.each() {
                let value = param.value.get().unwrap_or_default();
                let modulated = |offset: f32| from_lane(control, to_lane(control, value) + f64::from(offset));
                control.set(&mut patch, param.modulation.get().and_then(modulated).unwrap_or(value));
            }
            patch
        })
    }

    /// Shows and saves this value without playing it yet. It may be only the host's late echo of an earlier move.
    pub(crate) fn defer(&self, control: &Control, value: f32) {
        self.of(control).deferred.set(Some(value));
        self.has_deferred.store(true, Release);
    }

    /// As a block starts, makes the deferred values the real ones if `are_kept`, and otherwise drops them.
    pub(crate) fn settle_deferred(&self, are_kept: bool) {
        if self.has_deferred.swap(false, Acquire) {
            for (control, param) in self.each() {
                match param.deferred.get() {
                    Some(value) if are_kept => self.set(control, value),
                    _ => param.deferred.set(None),
                }
            }
        }
    }

    pub(crate) fn note_move(&self, control: &Control, now_ms: u64) {
        self.of(control).moved_at_ms.store(now_ms, Relaxed);
    }

    pub(crate) fn moved_at_ms(&self, control: &Control) -> u64 {
        self.of(control).moved_at_ms.load(Relaxed)
    }

    /// Sets a value, and marks it for the next [`Self::announce`].
    pub(crate) fn set_and_announce(&self, control: &Control, value: f32) {
        self.set(control, value);
        self.of(control).is_unannounced.store(true, Relaxed);
        self.has_unannounced.store(true, Release);
    }

    /// After a block, calls `tell_host` with each control that the plugin itself has moved, and its value.
    pub fn announce(&self, mut tell_host: impl FnMut(&'static Control, f32)) {
        if self.has_unannounced.swap(false, Acquire) {
            for (control, _) in self.each().filter(|(_, param)| param.is_unannounced.swap(false, Relaxed)) {
                tell_host(control, self.get(control));
            }
        }
    }
}
