//! What one control is: its kind and range, and where a patch keeps its value.

use fretshift_dsp::{Choice, Field, Mode, Response, Settings};

use super::patch::Patch;
use super::taper::Taper;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Unit {
    Semitones,
    Cents,
    Percent,
    Milliseconds,
    Decibels,
    /// Decibels, with silence at the bottom.
    Level,
    Bpm,
    Hertz,
    /// A filter's corner in hertz, which is off at the top.
    Cutoff,
    Count,
    /// A MIDI note, shown by its name. The default is no limit.
    Note,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    /// The value is a position in the list.
    Choice(&'static [&'static str]),
    /// The value is 0 or 1.
    Switch,
    Number {
        unit: Unit,
        min: f32,
        max: f32,
        step: f32,
    },
}

/// A control's lowest value, its highest, and the step between its values.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    pub min: f32,
    pub max: f32,
    pub step: f32,
}

/// Where in a patch a control's value is kept.
#[derive(Debug)]
pub(super) enum Storage {
    Setting(Field<Settings>),
    Response,
}

#[derive(Debug)]
pub struct Control {
    /// Hosts and saved files know the control by this, so it never changes.
    pub id: &'static str,
    pub name: &'static str,
    pub help: &'static str,
    pub kind: Kind,
    /// The modes that it belongs to. This is empty for a control that is common to all.
    pub modes: &'static [Mode],
    pub(super) storage: Storage,
}

impl PartialEq for Control {
    fn eq(&self, other: &Self) -> bool {
        self.id == other.id
    }
}

impl Control {
    #[must_use]
    pub fn get(&self, patch: &Patch) -> f32 {
        match &self.storage {
            Storage::Setting(field) => field.get(&patch.settings),
            Storage::Response => patch.response as usize as f32,
        }
    }

    pub fn set(&self, patch: &mut Patch, value: f32) {
        let value = self.clamp(value);
        match &self.storage {
            Storage::Setting(field) => field.set(&mut patch.settings, value),
            Storage::Response => patch.response = Response::ALL[value.round() as usize],
        }
    }

    #[must_use]
    pub fn default(&self) -> f32 {
        self.get(&Patch::default())
    }

    #[must_use]
    pub fn limits(&self) -> Limits {
        match self.kind {
            Kind::Choice(names) => Limits { min: 0.0, max: (names.len() - 1) as f32, step: 1.0 },
            Kind::Switch => Limits { min: 0.0, max: 1.0, step: 1.0 },
            Kind::Number { min, max, step, .. } => Limits { min, max, step },
        }
    }

    #[must_use]
    pub fn clamp(&self, value: f32) -> f32 {
        let Limits { min, max, .. } = self.limits();
        if value.is_nan() { self.default() } else { value.clamp(min, max) }
    }

    /// The nearest value that a host can set.
    #[must_use]
    pub fn snap(&self, value: f32) -> f32 {
        let Limits { min, max, step } = self.limits();
        ((self.clamp(value) / step).round() * step).clamp(min, max)
    }

    /// Whether a fraction is rounded. Semitones has whole steps too, but plays a typed fraction.
    #[must_use]
    pub fn is_whole(&self) -> bool {
        self.limits().step == 1.0 && self.id != "semitones"
    }

    /// How values lie along a knob's travel and an automation lane.
    #[must_use]
    pub fn range(&self) -> Taper {
        let Limits { min, max, .. } = self.limits();
        let skew = match self.kind {
            // Short times and loud levels are where a small change is heard.
            Kind::Number { unit: Unit::Milliseconds, .. } => 1.0 / 3.0,
            Kind::Number { unit: Unit::Level, .. } => 1.5,
            Kind::Number { unit: Unit::Cutoff, .. } => 0.25,
            _ => 1.0,
        };
        Taper { min, max, skew }
    }
}
