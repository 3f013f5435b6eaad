//! The parameters as a host lists, shows and reads them.

use fretshift_dsp::{FIELDS, Settings, Values};
use fretshift_patch::control::{CONTROLS, Control, Limits, Patch};

use crate::*;

#[test]
fn parameters_read_text_as_a_musician_writes_it() {
    let mut host = host(&[]);
    for (name, typed, shown) in [
        ("Semitones", "−2", "-2 st"),
        ("Semitones", " 7 semitones ", "+7 st"),
        ("Semitones", "-1 oct", "-12 st"),
        ("Semitones", "2 octaves down", "-24 st"),
        ("Semitones", "down minor 3rd", "-3 st"),
        ("Semitones", "Fifth", "+7 st"),
        ("Semitones", "half step down", "-1 st"),
        ("Semitones", "100", "+24 st"),
        ("Fine", "12,5 ct", "+12.5 cents"),
        ("Fine", "-0", "0 cents"),
        ("Glide", "1.5 s", "1500 ms"),
        ("Glide", "35ms", "35 ms"),
        ("Mix", "50%", "50 %"),
        ("Output", "-6DB", "-6 dB"),
        ("Sub 1", "-inf", "Off"),
        ("Sub 2", "3", "+3 dB"),
        ("Bypass", "on", "On"),
        ("Mode", "OCTAVER", "Octaver"),
        ("Key", "B♭", "A#"),
        ("Key", "f#", "F#"),
        ("Scale", "aeolian", "Minor"),
        ("Voice 1", "3rd", "+3rd"),
        ("Voice 2", "−octave", "-Oct"),
        ("Reference", "432hz", "432 Hz"),
        ("Filter", "1.5k", "1500 Hz"),
        ("Filter", "off", "Off"),
        ("Echo Sync", "1/8d", "1/8 dotted"),
        ("Arp Order", "up/down", "Up-Down"),
        ("Arp Rate", "1/8T", "1/8 triplet"),
        ("Arp Rate", "dotted 1/16", "1/16 dotted"),
        ("Arp Rate", "1/4.", "1/4 dotted"),
    ] {
        host.set(&[(name, typed)]).unwrap();
        settle(&mut host);
        assert_eq!(host.text(name).unwrap(), shown, "{name} = {typed}");
    }
}

#[test]
fn text_that_names_no_value_is_refused() {
    let mut host = host(&[]);
    for (name, typed) in [
        ("Semitones", ""),
        ("Semitones", "7 dB"),
        ("Mix", "NaN"),
        ("Glide", "1,500"),
        ("Mode", "Polka"),
        ("Bypass", "?"),
    ] {
        assert!(host.set(&[(name, typed)]).is_err(), "{name} = {typed}");
    }
}

#[test]
fn every_shown_value_reads_back_and_reaches_the_shifter() {
    for control in CONTROLS {
        for position in 0..=200_u8 {
            let value = control.snap(control.range().unnormalize(f32::from(position) / 200.0));
            assert_eq!(
                control.parse(&control.text(value)).map(|read| control.snap(read)),
                Some(value),
                "{}",
                control.name
            );
            let mut patch = Patch::default();
            control.set(&mut patch, value);
            patch.settings = patch.settings.clamped();
            assert_eq!(control.get(&patch), value, "{}", control.name);
            let others = CONTROLS.iter().filter(|other| *other != control);
            others.for_each(|other| {
                assert_eq!(other.get(&patch), other.default(), "{} moves {}", control.name, other.name)
            });
        }
    }
}

#[test]
fn every_setting_has_one_parameter() {
    for field in FIELDS.all() {
        let moves_it = |control: &&Control| {
            let Limits { min, max, .. } = control.limits();
            let mut patch = Patch::default();
            control.set(&mut patch, if control.default() == min { max } else { min });
            field.get(&patch.settings) != field.get(&Settings::default())
        };
        let rows = CONTROLS.iter().filter(moves_it).count();
        assert_eq!(
            rows, 1,
            "{}[{}] needs one row in crates/patch/src/control/table.rs",
            field.name, field.index
        );
    }
}

#[test]
fn a_number_out_of_range_is_taken_as_the_nearest_end_and_nan_as_the_default() {
    assert_eq!(Settings::default().clamped(), Settings::default());
    for field in FIELDS.all() {
        let Values::Range(min, max) = field.values else { continue };
        let with = |number: f32| {
            let mut settings = Settings::default();
            field.set(&mut settings, number);
            settings
        };
        for (given, taken) in [(min - 1.0, min), (max + 1.0, max), (f32::INFINITY, max)] {
            assert_eq!(with(given).clamped(), with(taken), "{} = {given}", field.name);
        }
        // A whole number cannot hold NaN.
        if field.get(&with(f32::NAN)).is_nan() {
            assert_eq!(with(f32::NAN).clamped(), Settings::default(), "{}", field.name);
        }
    }
}

#[test]
fn only_response_cannot_be_automated_and_bypass_is_the_hosts_own() {
    let host = host(&[]);
    for parameter in &host.parameters {
        assert_eq!(parameter.automatable, parameter.name != "Response");
        assert_eq!(parameter.is_bypass, parameter.name == "Bypass");
    }
    assert_eq!(host.parameters.len(), CONTROLS.len());
}

#[test]
fn the_manual_lists_every_control_as_it_is() {
    let row = |control: &Control| {
        let Control { name, id, help, .. } = control;
        format!(
            "| {name} | `{id}` | {} | {} | {help} |\n",
            control.accepted(),
            control.text(control.default())
        )
    };
    let table: String = CONTROLS.iter().map(row).collect();
    let manual = include_str!("../../docs/control-table.md").replace('\r', "");
    assert!(manual.contains(&table), "docs/control-table.md should hold:\n{table}");
}
