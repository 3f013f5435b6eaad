//! The controls. Each is a field of [`Settings`] with a row in [`CONTROLS`]; the host's parameters, the
//! saved state, presets, flags, the editor and the table in the manual all follow from that.

mod no_effect;
mod table;
mod taper;
mod text;

use fretshift_dsp::{Choice, Field, Mode, Response, Settings};

pub use no_effect::Situation;
pub(crate) use no_effect::{cannot_part_notes, has_custom_scale};
pub use table::CONTROLS;
pub use taper::Taper;

/// The value of every control.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Patch {
    pub settings: Settings,
    pub response: Response,
}

impl Default for Patch {
    fn default() -> Self {
        Self { settings: Settings::default(), response: Response::Live }
    }
}

impl Patch {
    /// The controls that differ in another patch, with their values there.
    pub fn changes_to(self, other: Self) -> impl Iterator<Item = (&'static Control, f32)> {
        let values = CONTROLS.iter().map(move |control| (control, control.get(&other)));
        values.filter(move |(control, value)| control.get(&self) != *value)
    }

    /// The nearest patch that a host can hold.
    #[must_use]
    pub fn snapped(self) -> Self {
        let mut patch = self.in_whole_semitones();
        for control in CONTROLS {
            let value = control.snap(control.get(&patch));
            control.set(&mut patch, value);
        }
        patch
    }

    /// The same shift in whole Semitones, as hosts and the editor need it, with the rest in Fine.
    #[must_use]
    pub fn in_whole_semitones(mut self) -> Self {
        let Settings { semitones, fine_cents, pedal_percent, .. } = self.settings;
        // Rounding this way leaves a rest against Fine's sign, so that their sum is in range.
        let whole = match fine_cents {
            0.0 => semitones.round(),
            ..0.0 => semitones.floor(),
            _ => semitones.ceil(),
        };
        self.settings.semitones = whole;
        self.settings.fine_cents += (semitones - whole) * pedal_percent;
        self
    }
}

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

/// Where in a patch a control's value is kept.
#[derive(Debug)]
enum Storage {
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
    /// The modes it belongs to. None means that it is common to all.
    pub modes: &'static [Mode],
    storage: Storage,
}

impl PartialEq for Control {
    fn eq(&self, other: &Self) -> bool {
        self.id == other.id
    }
}

impl Control {
    /// Its place in [`CONTROLS`].
    #[must_use]
    pub fn index(&self) -> usize {
        CONTROLS.element_offset(self).unwrap_or_default()
    }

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

    /// The lowest value, the highest, and the step between values.
    #[must_use]
    pub fn limits(&self) -> (f32, f32, f32) {
        match self.kind {
            Kind::Choice(names) => (0.0, (names.len() - 1) as f32, 1.0),
            Kind::Switch => (0.0, 1.0, 1.0),
            Kind::Number { min, max, step, .. } => (min, max, step),
        }
    }

    #[must_use]
    pub fn clamp(&self, value: f32) -> f32 {
        let (min, max, _) = self.limits();
        if value.is_nan() { self.default() } else { value.clamp(min, max) }
    }

    /// The nearest value that a host can set.
    #[must_use]
    pub fn snap(&self, value: f32) -> f32 {
        let (min, max, step) = self.limits();
        ((self.clamp(value) / step).round() * step).clamp(min, max)
    }

    /// Whether a fraction is rounded. Semitones has whole steps too, but plays a typed fraction.
    #[must_use]
    pub fn is_whole(&self) -> bool {
        self.limits().2 == 1.0 && self.id != "semitones"
    }

    /// How values lie along a knob's travel and an automation lane.
    #[must_use]
    pub fn range(&self) -> Taper {
        let (min, max, _) = self.limits();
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
