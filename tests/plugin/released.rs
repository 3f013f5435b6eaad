//! What sessions and scripts rely on stays as it was released.

use fretshift_patch::control::{CONTROLS, Kind};
use fretshift_testkit::released::{Additions, assert_kept};

use crate::*;

#[test]
fn automation_written_for_a_release_means_the_same() {
    let mut host = host(&[]);
    let mut lines = Vec::new();
    for (parameter, control) in host.parameters.clone().into_iter().zip(CONTROLS) {
        // The whole of a list. Of a number, its ends and two points that show its taper and its rounding.
        let values: Vec<f64> = match control.kind {
            Kind::Number { .. } => [0.0, 1.0 / 7.0, 0.5, 1.0].map(|share| share * parameter.maximum).into(),
            _ => (0..=parameter.maximum as u8).map(f64::from).collect(),
        };
        let mut text = |value: f64| host.text_of(parameter.id, value).unwrap();
        let columns = [
            control.id.to_owned(),
            format!("host id {}", parameter.id.get()),
            parameter.name,
            format!("lane 0 to {}", parameter.maximum),
            format!("step {}", control.limits().step),
            format!("default {}", text(parameter.default)),
            values.into_iter().map(text).collect::<Vec<_>>().join(", "),
        ];
        lines.push(columns.join(" | "));
    }
    assert_kept("parameters.txt", &lines, Additions::AtTheEnd);
}

#[test]
fn every_released_factory_preset_keeps_its_name() {
    let names: Vec<String> =
        fretshift_patch::preset::factory().into_iter().map(|preset| preset.name).collect();
    assert_kept("presets.txt", &names, Additions::Anywhere);
}
