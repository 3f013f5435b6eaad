//! Every control as a flag, named after it and taking the text that the editor shows.

use std::ffi::OsStr;

use clap::builder::{PossibleValue, TypedValueParser};
use clap::error::ErrorKind;
use clap::{Arg, ArgMatches, Command};
use fretshift_patch::control::{CONTROLS, Control, Kind, Patch};

/// The controls that were given, with their values.
pub struct ControlFlags(Vec<(&'static Control, f32)>);

impl ControlFlags {
    /// A patch with these values, and each on the step that the plugin would put it on. Only
    /// Semitones may lie between steps.
    pub fn applied_to(&self, mut patch: Patch) -> Patch {
        for control in CONTROLS {
            let given = self.0.iter().find(|(given, _)| *given == control).map(|&(_, value)| value);
            let value = given.unwrap_or(control.get(&patch));
            let is_exact = value == control.default() || control.id == "semitones";
            control.set(&mut patch, if is_exact { value } else { control.snap(value) });
        }
        patch
    }
}

/// The control that a flag's id names.
pub fn control_of(id: &str) -> Option<&'static Control> {
    CONTROLS.iter().find(|control| control.id == id)
}

/// Reads a control's value, and lists its choices for completion.
#[derive(Clone)]
pub struct ValueOf(pub &'static Control);

impl TypedValueParser for ValueOf {
    type Value = f32;

    fn parse_ref(&self, _: &Command, flag: Option<&Arg>, text: &OsStr) -> Result<f32, clap::Error> {
        let flag = flag.and_then(Arg::get_long).unwrap_or(self.0.id);
        let explain = |cause: String| clap::Error::raw(ErrorKind::InvalidValue, format!("--{flag}: {cause}"));
        let text = text.to_string_lossy();
        self.0.read(&text).map_err(|cause| explain(cause + &speed_tip(self.0, &text).unwrap_or_default()))
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        let names = match self.0.kind {
            Kind::Choice(names) => names,
            Kind::Switch => &["Off", "On"],
            Kind::Number { .. } => return None,
        };
        Some(Box::new(names.iter().map(|name| PossibleValue::new(name.to_lowercase().replace(' ', "-")))))
    }
}

/// Other programs' `--tempo` is a ratio of speeds.
fn speed_tip(control: &Control, text: &str) -> Option<String> {
    let is_ratio = crate::ratio::parse(text).is_ok_and(|ratio| ratio < control.limits().min.into());
    (control.id == "tempo" && is_ratio).then(|| {
        format!("; tip: that is the arpeggio's; for the speed, use `fretshift stretch IN OUT --speed {text}`")
    })
}

fn flag(control: &'static Control) -> Arg {
    let help =
        format!("{} [{}; default: {}]", control.help, control.accepted(), control.text(control.default()));
    let is_one_of_many = ["step_", "degree_"].iter().any(|family| control.id.starts_with(family));
    let flag = Arg::new(control.id)
        .long(control.id.replace('_', "-"))
        .help(help)
        .help_heading("Controls")
        .hide_short_help(is_one_of_many)
        .hide_possible_values(true)
        .value_parser(ValueOf(control));
    match control.kind {
        Kind::Switch => flag.value_name("ON|OFF").num_args(0..=1).default_missing_value("On"),
        _ => flag.value_name("VALUE").allow_hyphen_values(true),
    }
}

impl clap::Args for ControlFlags {
    fn augment_args(command: Command) -> Command {
        command.args(CONTROLS.iter().map(flag))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl clap::FromArgMatches for ControlFlags {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        Ok(Self(
            CONTROLS.iter().filter_map(|control| Some((control, *matches.get_one(control.id)?))).collect(),
        ))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|flags| *self = flags)
    }
}
