//! A DAW plays the same thing twice: what the foot changed is undone when playback starts again from an earlier position.

use fretshift_testkit::host::Song;

use crate::foot::{SET_LIST, saved_feet, with_feet};
use crate::vst3_host::Vst3Host;
use crate::*;

/// A beat is a second.
const BPM: f64 = 60.0;
const BYPASS: u8 = 80;
const NEXT: u8 = 81;
const TUNER: u8 = 82;

/// Recorded foot MIDI: the second, the controller and its value.
type Track<'a> = &'a [(f64, u8, u8)];
/// An octave down, Bypass on and off, the heel down, the first song, the second, and the tuner.
const TRACK: Track = &[
    (0.5, BYPASS, 127),
    (1.0, BYPASS, 127),
    (1.5, 11, 0),
    (2.0, NEXT, 127),
    (2.1, NEXT, 0),
    (2.5, NEXT, 127),
    (2.9, BYPASS, 127),
    (2.95, TUNER, 127),
];
const HEARD: [i32; 6] = [-12, 0, -12, 0, -2, 5];

fn feet(more: &str) -> String {
    format!("cc {BYPASS} = bypass\ncc {NEXT} = next preset\ncc {TUNER} = tuner\n{SET_LIST}{more}")
}

fn rig(more: &str) -> Host {
    let mut host = with_feet(&feet(more));
    host.set(&[("Semitones", "-12")]).unwrap();
    settle(&mut host);
    host
}

/// The interval in each half second.
fn intervals(output: &[f32]) -> Vec<i32> {
    output.chunks(at(0.5)).map(|half| interval(&half[at(0.15)..at(0.39)]).round() as i32).collect()
}

fn play(host: &mut Host, track: Track, from: f64, to: f64) -> Vec<f32> {
    host.song = Some(Song { beat: from, ..Song::at(BPM) });
    for &(second, number, value) in track.iter().filter(|(second, ..)| (from..to).contains(second)) {
        host.midi(at(second - from), [0xB0, number, value]);
    }
    host.play_mono(&sine(to - from)).unwrap()
}

fn stand(host: &mut Host, beat: f64, seconds: f64) {
    host.song = Some(Song { beat, playing: false, ..Song::at(BPM) });
    host.play_mono(&sine(seconds)).unwrap();
}

#[test]
fn a_recorded_track_sounds_the_same_on_each_pass_and_in_an_export() {
    let mut host = rig("");
    let first = play(&mut host, TRACK, 0.0, 3.0);
    assert_eq!(intervals(&first), HEARD);
    assert_eq!(intervals(&play(&mut host, TRACK, 0.0, 3.0)), HEARD, "after a jump");
    stand(&mut host, 0.0, 0.2);
    assert_eq!(intervals(&play(&mut host, TRACK, 0.0, 3.0)), HEARD, "after a stop");
    let exports = [64, 1000].map(|block| {
        host.restart(RATE, (1, 1)).unwrap();
        host.block = block;
        play(&mut host, TRACK, 0.0, 3.0)
    });
    assert_eq!(intervals(&exports[0]), HEARD);
    assert!(exports[0] == exports[1]);
}

#[test]
fn starting_in_the_middle_keeps_what_the_foot_did_before_that_place() {
    let mut host = rig("");
    play(&mut host, TRACK, 0.0, 3.0);
    for half in [5, 4, 3, 1, 2, 5, 0] {
        let from = 0.5 * half as f64;
        assert_eq!(intervals(&play(&mut host, TRACK, from, 3.0)), HEARD[half..], "from {from} s");
    }
}

#[test]
fn a_session_that_was_saved_after_a_pass_opens_as_it_was_left_and_plays_the_same_from_the_top() {
    let mut host = rig("");
    play(&mut host, TRACK, 0.0, 3.0);
    let mut next_day = crate::host(&[]);
    for _ in 0..2 {
        next_day.restore(&host.save().unwrap()).unwrap();
        stand(&mut next_day, 0.0, 0.2);
        assert_eq!(["Semitones", "Bypass"].map(|name| next_day.text(name).unwrap()), ["+5 st", "On"]);
        host.restore(&next_day.save().unwrap()).unwrap();
    }
    assert_eq!(intervals(&play(&mut next_day, TRACK, 0.0, 3.0)), HEARD);
}

#[test]
fn the_saved_sample_of_a_session_after_a_pass_plays_from_the_top() {
    let mut host = host(&[]);
    host.restore(&state::stream(include_str!("../samples/state-format-1-with-rewind.json"))).unwrap();
    assert_eq!(intervals(&play(&mut host, &[(0.5, NEXT, 127)], 0.0, 1.0)), [-12, -2]);
}

#[test]
fn stopping_locating_and_going_on_from_the_same_place_undo_nothing() {
    let mut host = rig("");
    play(&mut host, TRACK, 0.0, 0.75);
    for beat in [0.75, 0.0, 0.75] {
        stand(&mut host, beat, 0.2);
        assert_eq!(host.text("Bypass").unwrap(), "On");
    }
    assert_eq!(intervals(&play(&mut host, &[], 0.75, 1.25)), [0]);
}

#[test]
fn a_loops_wrap_undoes_nothing_and_a_start_from_the_top_undoes_every_lap() {
    for block in [64, 4096] {
        let mut host = rig("");
        (host.block, host.song) = (block, Some(Song { loop_beats: Some((0.0, 1.0)), ..Song::at(BPM) }));
        [0.5, 2.0].into_iter().for_each(|second| host.midi(at(second), [0xB0, NEXT, 127]));
        assert_eq!(intervals(&host.play_mono(&sine(3.5)).unwrap()), [-12, -2, -2, -2, 5, 5, 5]);
        stand(&mut host, 0.5, 0.1);
        assert_eq!(intervals(&play(&mut host, &[], 0.0, 0.5)), [-12]);
    }
}

#[test]
fn with_it_turned_off_the_foot_has_the_last_word_and_the_session_remembers_that() {
    let mut host = rig("rewind = off");
    play(&mut host, TRACK, 0.0, 0.75);
    assert_eq!(intervals(&play(&mut host, &[], 0.0, 0.5)), [0]);
    assert!(saved_feet(&mut host).contains("rewind = Off"));
}

#[test]
fn what_was_set_since_by_hand_or_by_foot_with_the_transport_stopped_is_not_undone() {
    let mut host = rig("");
    play(&mut host, TRACK, 0.0, 2.5);
    host.set(&[("Semitones", "+3")]).unwrap();
    stand(&mut host, 2.5, 0.2);
    assert_eq!(intervals(&play(&mut host, &[], 0.0, 0.5)), [3]);

    // Both songs have Pedal at 100 %, and it must not go back to where the first pass started.
    host.set(&[("Pedal", "0")]).unwrap();
    play(&mut host, &[(0.1, NEXT, 127)], 0.0, 0.5);
    stand(&mut host, 0.5, 0.2);
    host.midi(0, [0xC0, 1, 0]);
    stand(&mut host, 0.5, 0.2);
    assert_eq!(intervals(&play(&mut host, &[], 0.0, 0.5)), [5]);
}

#[test]
fn a_switch_that_is_pressed_as_the_transport_stops_and_returns_stays_pressed() {
    let mut host = rig("");
    play(&mut host, &[], 0.0, 0.5);
    host.midi(0, [0xB0, BYPASS, 127]);
    stand(&mut host, 0.0, 0.2);
    assert_eq!(intervals(&play(&mut host, &[], 0.0, 0.5)), [0]);
}

#[test]
fn a_value_that_the_host_sends_again_at_a_jump_is_no_press() {
    for is_sent_while_stopped in [true, false] {
        let mut host = rig("");
        play(&mut host, TRACK, 0.0, 2.5);
        host.midi(0, [0xB0, BYPASS, 127]);
        if is_sent_while_stopped {
            stand(&mut host, 0.6, 0.2);
        }
        assert_eq!(intervals(&play(&mut host, TRACK, 0.6, 1.1)), [0]);
        assert_eq!(intervals(&play(&mut host, TRACK, 0.0, 3.0)), HEARD);
    }
}

#[test]
fn a_program_that_the_host_sends_again_at_a_jump_does_not_undo_the_treadle() {
    let mut host = rig("");
    for _ in 0..2 {
        host.midi(0, [0xC0, 0, 0]);
        assert_eq!(intervals(&play(&mut host, &[(0.5, 11, 0)], 0.0, 1.5)), [-2, 0, 0]);
        [[0xC0, 0, 0], [0xB0, 11, 0]].into_iter().for_each(|message| host.midi(0, message));
        assert_eq!(intervals(&play(&mut host, &[], 1.0, 1.5)), [0]);
    }
}

#[test]
fn a_treadle_that_the_host_places_for_a_later_bar_is_back_at_the_top() {
    let mut host = rig("");
    play(&mut host, &[], 0.0, 0.1);
    host.midi(0, [0xB0, 11, 0]);
    stand(&mut host, 30.0, 0.2);
    assert_eq!(intervals(&play(&mut host, &[], 30.0, 30.5)), [0]);
    assert_eq!(intervals(&play(&mut host, &[], 0.0, 0.5)), [-12]);
}

#[test]
fn the_vst3_plays_the_same_twice_and_tells_its_host_what_it_has_undone() {
    let host = Vst3Host::load();
    host.restore_with_feet(r#""semitones":{"i32":-12}"#, &feet(""));
    let passes = [(); 2].map(|()| {
        host.restart();
        host.song.set(Some(Song::at(BPM)));
        TRACK
            .iter()
            .for_each(|&(second, number, value)| host.control_change(at(second), number.into(), value));
        host.play(&sine(3.0), None)
    });
    assert!(intervals(&passes[0]) == HEARD && passes[0] == passes[1]);
    host.song.set(Some(Song::at(BPM)));
    host.play(&sine(0.01), None);
    assert_eq!(
        host.told(),
        ["-12 st", "Off", "0 %", "1 D Standard"],
        "Semitones, Bypass, Formants and the program"
    );
}

#[test]
fn a_flat_lane_that_is_sent_in_every_block_does_not_fight_the_treadle() {
    let host = Vst3Host::load();
    host.restore(r#""semitones":{"i32":-12}"#);
    host.song.set(Some(Song::at(BPM)));
    let pedal = host.id("Pedal");
    let heard = |lane: f64| {
        let play = |block: &[f32]| {
            [0, block.len()].into_iter().for_each(|sample| host.automate_at(sample, pedal, lane));
            host.play(block, None)
        };
        intervals(&sine(0.5).chunks(256).flat_map(play).collect::<Vec<_>>())[0]
    };
    host.control_change(100, 11, 0);
    assert_eq!([heard(1.0), heard(1.0), heard(0.5)], [0, 0, -6]);

    // Once playback starts again, the lane is what plays.
    host.song.set(Some(Song { playing: false, ..Song::at(BPM) }));
    heard(0.5);
    host.control_change(100, 11, 127);
    assert_eq!(heard(0.5), -12);
    host.song.set(Some(Song::at(BPM)));
    assert_eq!(heard(0.5), -6);
}
