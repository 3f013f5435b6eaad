//! The parameters as a host lists, shows and reads them.

use fretshift::control::{CONTROLS, Control, Patch};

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
fn only_response_cannot_be_automated_and_bypass_is_the_hosts_own() {
    let host = host(&[]);
    for parameter in &host.parameters {
        assert_eq!(parameter.automatable, parameter.name != "Response");
        assert_eq!(parameter.is_bypass, parameter.name == "Bypass");
    }
    assert_eq!(host.parameters.len(), CONTROLS.len());
}

/// The manual's table is also the record of ids, ranges and lists: a change to one shows up here.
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
