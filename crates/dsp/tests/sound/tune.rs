//! Pitch correction.

use std::f64::consts::TAU;

use fretshift_dsp::{Key, Scale};
use fretshift_testkit::measure::difference_db;

use crate::*;

fn hard() -> Settings {
    settings!(mode: Mode::Tune, tune_speed_ms: 0.0)
}

/// The lowest and highest pitch over the last 0.6 s of 1.5.
fn range(output: &[f32], near: f64) -> (f64, f64) {
    let notes = (0..55)
        .map(|step| 0.9 + 0.01 * f64::from(step))
        .map(|start| note_heard(output, start, start + 0.035, near));
    notes.fold((f64::MAX, f64::MIN), |(low, high), note| (low.min(note), high.max(note)))
}

#[test]
fn at_speed_0_a_wavering_note_is_held_within_5_cents() {
    for note in [48.0, 57.0, 69.0] {
        let (low, high) =
            range(&mono(&hard(), &sung(1.5, |time| note + 0.15 + 0.3 * (TAU * 5.5 * time).sin())), note);
        assert!(note - 0.05 < low && high < note + 0.05, "{low:.3} to {high:.3}");
    }
}

#[test]
fn at_the_default_speed_the_note_is_centred_and_its_vibrato_survives() {
    let (low, high) = range(
        &mono(&settings!(mode: Mode::Tune), &sung(1.5, |time| 57.3 + 0.4 * (TAU * 5.5 * time).sin())),
        57.0,
    );
    assert_near((low + high) / 2.0, 57.0, 0.03);
    assert!(high - low > 0.85 * 0.8, "{low:.3} to {high:.3}");
}

#[test]
fn the_target_follows_the_scale_the_mask_the_reference_and_the_amount() {
    let change = |change: fn(&mut Settings)| {
        let mut settings = hard();
        change(&mut settings);
        note_heard(&mono(&settings, &sung(0.6, |_| 61.3)), 0.3, 0.55, 61.0)
    };
    assert_near(change(|_| ()), 62.0, 0.02);
    assert_near(change(|settings| settings.scale = Scale::Chromatic), 61.0, 0.02);
    assert_near(change(|settings| settings.key = Key::D), 61.0, 0.02);
    assert_near(change(|settings| settings.tune_amount_percent = 50.0), 61.65, 0.02);
    assert_near(
        change(|settings| settings.reference_hz = 432.0),
        62.0 + measure::cents(432.0, 440.0) / 100.0,
        0.02,
    );
    assert_near(
        change(|settings| {
            (settings.scale, settings.custom_scale) = (Scale::Custom, std::array::from_fn(|step| step == 4))
        }),
        64.0,
        0.02,
    );
    assert_near(
        change(|settings| (settings.scale, settings.custom_scale) = (Scale::Custom, [false; 12])),
        61.0,
        0.02,
    );
}

#[test]
fn a_held_midi_note_is_the_target_until_it_is_let_go() {
    let (mut shifter, input) = (shifter(Layout::Mono, &hard()), sung(1.2, |_| 57.2));
    for note in [61, 70] {
        shifter.midi(&[0x90, note, 1]);
    }
    let mut output = through(&mut shifter, &input[..at(0.6)]);
    shifter.midi(&[0xB0, 123, 0]);
    output.extend(through(&mut shifter, &input[at(0.6)..]));
    assert_near(note_heard(&output, 0.3, 0.58, 60.0), 61.0, 0.02);
    assert_near(note_heard(&output, 0.7, 1.1, 60.0), 57.0, 0.02);
}

#[test]
fn a_note_held_half_way_between_two_gets_one_target() {
    let input = sung(1.5, |time| 64.5 + 0.15 * (TAU * 3.0 * time).sin());
    let (low, high) = range(&mono(&hard(), &input), 64.5);
    assert!(high - low < 0.1);

    let mut twitchy = hard();
    twitchy.hysteresis_cents = 0.0;
    let (low, high) = range(&mono(&twitchy, &input), 64.5);
    assert!(high - low > 0.9);
}

#[test]
fn unvoiced_sounds_pass_untouched() {
    let input = [noise(0.3, 0.1), sung(0.4, |_| 57.4), noise(0.4, 0.1)].concat();
    let output = mono(&hard(), &input);
    for unvoiced in [0..at(0.29), at(0.79)..at(1.05)] {
        assert!(difference_db(&output[LATENCY..][unvoiced.clone()], &input[unvoiced]) < -100.0);
    }
}
