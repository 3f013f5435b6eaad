//! The modes that follow the player, MIDI, formants and engines.

use fretshift_testkit::measure::{level_db, peak};

use crate::*;

fn settled(values: &[(&str, &str)], input: &[f32]) -> Vec<f32> {
    host(values).play_mono(input).unwrap().split_off(input.len() / 2)
}

#[test]
fn harmony_and_the_in_key_arpeggio_follow_the_key() {
    for (key, third) in [("C", 3.0), ("D", 4.0)] {
        assert_interval(
            &settled(&[("Mode", "Harmony"), ("Root Level", "Off"), ("Key", key)], &sine(0.6)),
            third,
        );
        assert_interval(
            &settled(&[("Mode", "Arpeggio"), ("Arp Chord", "In Key"), ("Key", key)], &sine(0.5))[at(0.05)..],
            third,
        );
    }
}

#[test]
fn tune_pulls_to_the_scale_and_to_a_custom_one() {
    let sharp = measure::sine(448.0, 1.4, RATE);
    assert_interval(&settled(&[("Mode", "Tune")], &sharp), 0.0);
    assert_interval(
        &settled(&[("Mode", "Tune"), ("Scale", "Custom"), ("Degree 6", "Off"), ("Tune Speed", "0")], &sharp),
        2.0,
    );
}

#[test]
fn a_custom_pattern_restarts_on_a_pick() {
    let values = [
        ("Mode", "Arpeggio"),
        ("Arp Chord", "Custom"),
        ("Arp Restart", "Pick"),
        ("Step 1", "-5"),
        ("Step 2", "+9"),
    ];
    let output = host(&values).play_mono(&[vec![0.0; at(0.4)], sine(0.6)].concat()).unwrap();
    assert_interval(&output[at(0.5)..at(0.65)], -5.0);
    assert_interval(&output[at(0.7)..at(0.9)], 9.0);
}

#[test]
fn midi_notes_play_a_melody_on_their_own_samples_in_blocks_of_any_size() {
    let render = |block: usize| {
        let mut host = host(&[("Mode", "MIDI")]);
        host.block = block;
        host.midi(at(0.2), [0x90, 72, 127]);
        host.midi(at(0.5), [0x80, 72, 0]);
        host.midi(at(0.5), [0x90, 64, 127]);
        host.midi(at(0.8), [0xE0, 0, 0]);
        host.midi(at(1.1), [0x80, 64, 0]);
        host.play_mono(&sine(1.3)).unwrap().split_off(LATENCY)
    };
    let output = render(512);
    assert_eq!((peak(&output[..at(0.197)]), peak(&output[at(1.12)..])), (0.0, 0.0));
    assert!(peak(&output[at(0.2)..at(0.205)]) > 0.05);
    assert_interval(&output[at(0.25)..at(0.5)], 3.0);
    assert_interval(&output[at(0.55)..at(0.8)], -5.0);
    assert_interval(&output[at(0.85)..at(1.1)], -7.0);
    assert!(render(37) == output);
}

#[test]
fn an_expression_pedal_sweeps_the_shift() {
    let mut host = host(&[("Semitones", "+12")]);
    host.midi(0, [0xB0, 11, 64]);
    assert_interval(&host.play_mono(&sine(0.6)).unwrap()[at(0.3)..], 12.0 * 64.0 / 127.0);
}

#[test]
fn changing_response_keeps_held_notes_sustain_the_wheel_and_the_pedal() {
    let mut host = host(&[("Mode", "MIDI"), ("Semitones", "+12")]);
    for message in [[0xB0, 64, 127], [0x90, 72, 127], [0x80, 72, 0], [0xE0, 0, 0], [0xB0, 11, 64]] {
        host.midi(0, message);
    }
    for response in ["Studio", "Fast"] {
        host.set(&[("Response", response)]).unwrap();
        settle(&mut host);
        assert_interval(&host.play_mono(&sine(0.6)).unwrap()[at(0.3)..], 3.0 - 2.0 + 12.0 * 64.0 / 127.0);
    }
    host.midi(0, [0xB0, 64, 0]);
    assert_eq!(peak(&host.play_mono(&sine(0.2)).unwrap()[at(0.1)..]), 0.0);
}

#[test]
fn a_restart_for_any_other_reason_ends_held_notes() {
    let mut host = host(&[("Mode", "MIDI"), ("Response", "Fast")]);
    host.midi(0, [0x90, 72, 127]);
    settle(&mut host);
    assert_interval(&host.play_mono(&sine(1.1)).unwrap()[at(0.8)..], 3.0);
    host.restart(RATE, (1, 1)).unwrap();
    assert_eq!(peak(&host.play_mono(&sine(0.2)).unwrap()), 0.0);
}

#[test]
fn a_host_that_restores_every_controller_at_zero_moves_neither_pedal_nor_wheel() {
    let mut host = host(&[("Mode", "MIDI"), ("Semitones", "+5")]);
    for channel in 0..16 {
        (0..128).rev().for_each(|controller| host.midi(0, [0xB0 | channel, controller, 0]));
        host.midi(0, [0xE0 | channel, 0, 0]);
    }
    host.midi(0, [0x90, 69, 127]);
    assert_interval(&host.play_mono(&sine(0.6)).unwrap()[at(0.3)..], 5.0);
}

#[test]
fn every_engine_has_the_same_pitch_level_and_latency() {
    for engine in ["Vocoder", "Splice", "Synth"] {
        let mut host = host(&[("Engine", engine), ("Semitones", "-1")]);
        let output = host.play_mono(&sine(0.6)).unwrap().split_off(at(0.3));
        assert_interval(&output, -1.0);
        assert!((level_db(&output) - level_db(&sine(0.6))).abs() < 1.0, "{engine}");
        assert_eq!(host.latency().unwrap(), LATENCY);
    }
}

#[test]
fn formants_keep_a_shifted_guitar_as_bright_as_it_was() {
    let note = fretshift_riff::play(&fretshift_riff::strum(&[45], 0.0, 0.6), 0.6, RATE, 1);
    let treble =
        |values: &[(&str, &str)]| Spectrum::of(&settled(values, &note), RATE).band_db(1500.0, 2500.0);
    let (played, lowered) = (treble(&[]), treble(&[("Semitones", "-12")]));
    let kept = treble(&[("Semitones", "-12"), ("Formants", "100")]);
    assert!(
        lowered < played - 10.0 && (kept - played).abs() < 4.0,
        "{played:.1}, {lowered:.1} and {kept:.1} dB"
    );
}

#[test]
fn lowest_note_takes_the_fifth_out_of_a_power_chord() {
    let chord = fretshift_riff::play(&fretshift_riff::strum(&[40, 47], 0.0, 1.0), 1.0, RATE, 1);
    let fifth = |on: &str| {
        Spectrum::of(&settled(&[("Mode", "Bass"), ("Lowest Note", on)], &chord), RATE).partial_db(61.7)
    };
    assert!(fifth("On") < fifth("Off") - 15.0);
}
