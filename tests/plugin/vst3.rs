//! Where the VST3 differs from the CLAP: its latency changes with no restart, and MIDI comes as parameters.

use crate::vst3_host::{PROGRAM_CHANGE, Vst3Host};
use crate::*;

#[test]
fn latency_and_tail_are_right_straight_after_a_load() {
    let host = Vst3Host::load();
    assert_eq!([host.latency(), host.tail()], [LATENCY, at(0.3)]);
    for (position, latency) in [(2, 768), (0, 128), (1, 384)] {
        host.restore(&format!(r#""response":{{"i32":{position}}}"#));
        assert_eq!([host.latency(), host.tail()], [latency, at(0.3)]);
        assert_eq!(host.notices.take(), "L");
        assert!(measure::difference_db(&host.play(&sine(0.1), None)[latency..], &sine(0.1)) < -140.0);
    }
    host.restore(r#""semitones":{"i32":3}"#);
    assert_eq!(host.notices.take(), "", "the host was disturbed for nothing");
}

#[test]
fn changing_response_keeps_a_held_note_whether_or_not_the_host_restarts() {
    let host = Vst3Host::load();
    let choose = |response: u8| {
        host.restore(&format!(r#""mode":{{"string":"MIDI"}},"response":{{"i32":{response}}}"#))
    };
    let hear_note = |key| assert_interval(&host.play(&sine(0.6), key)[at(0.3)..], 3.0);
    choose(1);
    hear_note(Some(72));
    choose(2);
    hear_note(None);
    host.restart();
    hear_note(None);
    choose(0);
    host.restart();
    hear_note(None);
}

#[test]
fn the_tail_follows_the_echoes_straight_after_a_load() {
    let host = Vst3Host::load();
    host.restore(r#""echo":{"f32":0},"echo_time":{"f32":500},"echo_feedback":{"f32":10}"#);
    assert!(host.tail().abs_diff(at(0.3 + 5.0 * 0.5)) < 5);
}

#[test]
fn a_controller_and_a_program_change_reach_the_sound_and_the_hosts_parameters() {
    const AFTERTOUCH: i16 = 128;
    let host = Vst3Host::load();
    host.restore_with_feet("", &format!("channel = 2\n{}", foot::SET_LIST));
    assert_eq!(host.assignment(1, AFTERTOUCH), None);
    for (channel, controller, value, semitones, told) in [
        (0, PROGRAM_CHANGE, 2, 0.0, &[][..]),
        (1, PROGRAM_CHANGE, 2, 7.0, &["+7 st", "3 Gone"]),
        (1, 11, 0, 0.0, &["0 %"]),
        (1, PROGRAM_CHANGE, 0, -2.0, &["-2 st", "100 %", "1 D Standard"]),
    ] {
        host.automate(host.assignment(channel, controller).unwrap(), f64::from(value) / 127.0);
        assert_interval(&host.play(&sine(0.6), None)[at(0.3)..], semitones);
        assert_eq!(host.told(), told);
    }
}

#[test]
fn the_hosts_own_program_list_is_the_set_list_and_does_not_undo_an_edit_as_a_session_opens() {
    const IS_PROGRAM_CHANGE: i32 = 1 << 15;
    let host = Vst3Host::load();
    let program = host.parameters().into_iter().find(|info| info.flags & IS_PROGRAM_CHANGE != 0).unwrap().id;
    host.restore_with_feet(
        r#""semitones":{"i32":3}"#,
        &format!("channel = 5\ncurrent = 2\n{}", foot::SET_LIST),
    );
    assert_eq!(host.text(program, 1.0 / 127.0), "2 Capo 5");
    for semitones in [3.0, 5.0] {
        host.automate(program, 1.0 / 127.0);
        assert_interval(&host.play(&sine(0.6), None)[at(0.3)..], semitones);
    }
}
