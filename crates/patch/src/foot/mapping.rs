//! One MIDI message, and what it does.

use std::fmt;

use crate::control::{Control, Kind, Limits};
use crate::preset::is_held;

/// A pedal, a switch or a key, as MIDI numbers it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum MidiSource {
    Controller(u8),
    Note(u8),
    Program(u8),
}

impl MidiSource {
    pub const EXPRESSION: Self = Self::Controller(11);
    /// Those above are no controllers, but commands such as All Notes Off.
    pub const LAST_CONTROLLER: u8 = 119;

    /// A message's source, and its value from 0 to 127. A key is all the way down or up.
    #[must_use]
    pub fn of(message: &[u8]) -> Option<(Self, u8)> {
        match *message {
            [0xB0..=0xBF, number @ ..=Self::LAST_CONTROLLER, value @ ..128] => {
                Some((Self::Controller(number), value))
            }
            [0x90..=0x9F, note @ ..128, 1..128] => Some((Self::Note(note), 127)),
            [0x80..=0x9F, note @ ..128, ..128] => Some((Self::Note(note), 0)),
            [0xC0..=0xCF, program @ ..128, ..] => Some((Self::Program(program), 127)),
            _ => None,
        }
    }

    /// Many boards send Bank Select before each Program Change, and it is the latter that was meant.
    pub(super) fn is_bank_select(self) -> bool {
        matches!(self, Self::Controller(0 | 32))
    }
}

/// Programs are counted from 1, as on most boards.
impl fmt::Display for MidiSource {
    fn fmt(&self, text: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Controller(number) => write!(text, "CC {number}"),
            Self::Note(note) => write!(text, "Note {note}"),
            Self::Program(program) => write!(text, "PC {}", program + 1),
        }
    }
}

/// What a switch can do that is no control.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Action {
    PreviousPreset,
    NextPreset,
    Tuner,
    TapTempo,
    Nothing,
}

impl Action {
    pub const ALL: [Self; 5] =
        [Self::PreviousPreset, Self::NextPreset, Self::Tuner, Self::TapTempo, Self::Nothing];

    /// Saved text knows the action by this, so it never changes.
    #[must_use]
    pub fn name(self) -> &'static str {
        match self {
            Self::PreviousPreset => "Previous preset",
            Self::NextPreset => "Next preset",
            Self::Tuner => "Tuner",
            Self::TapTempo => "Tap tempo",
            Self::Nothing => "Nothing",
        }
    }
}

/// The values between which a pedal or a switch moves a control.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Ends {
    /// The value with the heel down, or the switch off.
    pub heel: f32,
    /// The value with the toe down, or the switch on.
    pub toe: f32,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Target {
    Control(&'static Control, Ends),
    Action(Action),
}

impl Target {
    /// A control over its whole range.
    #[must_use]
    pub fn whole(control: &'static Control) -> Self {
        let Limits { min, max, .. } = control.limits();
        Self::Control(control, Ends { heel: min, toe: max })
    }

    #[must_use]
    pub fn control(self) -> Option<&'static Control> {
        match self {
            Self::Control(control, _) => Some(control),
            Self::Action(_) => None,
        }
    }

    #[must_use]
    pub fn name(self) -> &'static str {
        match self {
            Self::Control(control, _) => control.name,
            Self::Action(action) => action.name(),
        }
    }

    /// Whether it has two states, so that a [`Behaviour`] means something.
    #[must_use]
    pub fn has_behaviour(self) -> bool {
        matches!(self, Self::Control(..) | Self::Action(Action::Tuner))
    }

    #[must_use]
    pub fn is_switch(self) -> bool {
        self.control().is_none_or(|control| control.kind == Kind::Switch)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Behaviour {
    /// The target is where the pedal is, or on for as long as the switch is down.
    Follow,
    /// Each press takes it to the other end.
    Toggle,
}

impl Behaviour {
    /// What a player calls it, for this target.
    #[must_use]
    pub fn name(self, target: Target) -> &'static str {
        match self {
            Self::Toggle => "Toggle",
            Self::Follow if target.is_switch() => "Momentary",
            Self::Follow => "Sweep",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Mapping {
    pub source: MidiSource,
    pub target: Target,
    pub behaviour: Behaviour,
}

impl Mapping {
    /// With the behaviour that is most often wanted.
    #[must_use]
    pub fn new(source: MidiSource, target: Target) -> Self {
        let is_footswitch = target.control().is_some_and(|control| control.id == "footswitch");
        let follows = match source {
            MidiSource::Controller(_) => is_footswitch || !target.is_switch(),
            MidiSource::Note(_) => is_footswitch,
            MidiSource::Program(_) => false,
        };
        Self { source, target, behaviour: if follows { Behaviour::Follow } else { Behaviour::Toggle } }
    }

    /// Whether it keeps Footswitch, Freeze or the tuner on for as long as a switch is down.
    pub(super) fn is_held_down(&self) -> bool {
        let is_played =
            self.target == Target::Action(Action::Tuner) || self.target.control().is_some_and(is_held);
        is_played && self.behaviour == Behaviour::Follow
    }

    /// CC 11 on Pedal.
    #[must_use]
    pub fn expression() -> Self {
        Self::new(MidiSource::EXPRESSION, Target::whole(Control::of("pedal")))
    }
}
