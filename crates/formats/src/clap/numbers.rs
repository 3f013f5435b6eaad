//! The numbers by which a CLAP host knows a control's values. A control that has steps counts them from 0, and any
//! other runs from 0 to 1.

use fretshift::params::{from_lane, steps, to_lane};
use fretshift_patch::control::Control;

/// The host's number for the top of a control's lane.
pub fn maximum(control: &Control) -> f64 {
    steps(control).unwrap_or(1).into()
}

pub fn to_host(control: &Control, value: f32) -> f64 {
    let number = to_lane(control, value) * maximum(control);
    if steps(control).is_some() { number.round() } else { number }
}

pub fn from_host(control: &Control, number: f64) -> Option<f32> {
    from_lane(control, number / maximum(control))
}
