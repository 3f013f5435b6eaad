//! MIDI notes, wheels and pedals.

use fretshift_riff::hertz;
use fretshift_testkit::measure::level_db;

use crate::*;

/// Holds an A while the messages arrive, and returns what sounds in the end.
fn after(settings: &Settings, messages: &[[u8; 3]]) -> Vec<f32> {
    let mut shifter = Shifter::new(RATE, Layout::Mono, Response::Live).unwrap();
    shifter.set(settings);
    let mut output = Vec::new();
    for (index, block) in sine(221.0, 0.9).chunks(300).enumerate() {
        messages.get(index).into_iter().for_each(|message| shifter.midi(message));
        output.extend(through(&mut shifter, block));
    }
    output.split_off(at(0.4))
}

#[track_caller]
fn assert_notes(messages: &[[u8; 3]], notes: &[f64]) {
    let output = after(&settings!(mode: Mode::Midi), messages);
    if notes.is_empty() {
        return assert_eq!(measure::peak(&output), 0.0);
    }
    let heard = Spectrum::of(&output, RATE);
    for &note in notes {
        assert_pitch(heard.strongest_between(hertz(note - 0.5), hertz(note + 0.5)), hertz(note), 1.0);
        assert_near(heard.partial_db(hertz(note)), -9.03, 0.3);
    }
    assert!(heard.purity_db(notes.iter().copied().map(hertz)) > 40.0);
}

const fn on(note: u8) -> [u8; 3] {
    [0x90, note, 127]
}

const fn off(note: u8) -> [u8; 3] {
    [0x80, note, 0]
}

const SUSTAIN: [u8; 3] = [0xB0, 64, 127];
const DAMP: [u8; 3] = [0xB0, 64, 0];

#[test]
fn one_held_note_plays_a_chord_of_eight_and_the_oldest_gives_way() {
    assert_notes(
        &[48, 52, 55, 60, 64, 67, 72, 76, 79].map(on),
        &[52.0, 55.0, 60.0, 64.0, 67.0, 72.0, 76.0, 79.0],
    );
}

#[test]
fn no_note_sticks() {
    assert_notes(&[], &[]);
    assert_notes(&[on(60), on(64), off(60)], &[64.0]);
    assert_notes(&[on(60), [0x90, 60, 0]], &[]);
    assert_notes(&[on(60), on(60), off(60)], &[]);
    assert_notes(&[on(60), SUSTAIN, [0xB0, 123, 0]], &[]);
    assert_notes(&[on(60), [0xB3, 120, 0]], &[]);
    assert_notes(&[on(60), [0x91, 60, 127], [0x81, 60, 0]], &[60.0]);
    let many: Vec<_> = (40..60).map(on).chain((40..60).map(off)).collect();
    assert_notes(&many, &[]);
}

#[test]
fn the_sustain_pedal_keeps_notes_until_it_is_lifted() {
    assert_notes(&[on(60), SUSTAIN, off(60), on(67), off(67)], &[60.0, 67.0]);
    assert_notes(&[on(60), SUSTAIN, off(60), on(67), DAMP], &[67.0]);
    assert_notes(&[on(60), SUSTAIN, off(60), on(60), DAMP], &[60.0]);
}

#[test]
fn the_wheel_bends_and_velocity_sets_the_level() {
    assert_notes(&[on(60), [0xE0, 0, 0]], &[58.0]);
    assert_notes(&[on(60), [0xE0, 0, 96]], &[61.0]);
    assert_near(level_db(&after(&settings!(mode: Mode::Midi), &[[0x90, 60, 32]])), -9.03 - 12.0, 0.2);
}

#[test]
fn the_keys_keep_their_pitch_whatever_the_guitar_plays() {
    let output = mono(&settings!(mode: Mode::Midi), &melody(&[45.0, 52.3, 64.0], 0.3));
    for start in [0.08, 0.38, 0.68] {
        assert_near(note_heard(&output, start, start + 0.18, 55.0), 55.0, 0.05);
    }
}

#[test]
fn controller_11_moves_the_pedal_in_every_mode() {
    for &mode in Mode::ALL {
        let with_pedal = |pedal_percent: f32, messages: &[[u8; 3]]| {
            Spectrum::of(
                &after(&settings!(mode: mode, semitones: 12.0, pedal_percent: pedal_percent), messages),
                RATE,
            )
            .strongest()
        };
        assert_pitch(with_pedal(100.0, &[on(57), [0xB0, 11, 32]]), with_pedal(25.2, &[on(57)]), 1.0);
    }
}

#[test]
fn whichever_moved_last_has_the_pedal() {
    let mut shifter = shifter(Layout::Mono, &settings!(semitones: 12.0));
    shifter.midi(&[0xB0, 11, 0]);
    for (settings, note) in [
        (settings!(semitones: 12.0, glide_ms: 0.0), 69.0),
        (settings!(semitones: 12.0, pedal_percent: 50.0), 75.0),
    ] {
        shifter.set(&settings);
        assert_near(note_heard(&through(&mut shifter, &sine(440.0, 0.4)), 0.1, 0.35, note), note, 0.02);
    }
}
