//! Automation: no clicks, no gaps, and on time.

use fretshift_dsp::{Input, Mode};
use fretshift_testkit::measure::{click_db, level_db, level_range_db};

use crate::*;

/// A step of 1 % of the test tone measures -40 dB.
const CLICK_DB: f64 = -50.0;

#[test]
fn an_interval_that_changes_every_block_neither_clicks_nor_drops_out() {
    let input = sine(110.0, 2.0);
    for (block, glide_ms) in [(1, 0.0), (64, 0.0), (441, 0.0), (64, 10.0), (441, 200.0)] {
        let mut random = fastrand::Rng::with_seed(block as u64);
        let output =
            automated(&input, block, |_| settings!(semitones: random.i8(-5..=12).into(), glide_ms: glide_ms));
        let output = &output[at(0.25)..];
        assert!(click_db(output) < CLICK_DB, "blocks of {block}: {:.1} dB", click_db(output));
        assert!(level_range_db(output, at(0.025)).0 > level_db(&input) - 2.0, "blocks of {block}");
    }
}

#[test]
fn switching_mid_note_neither_clicks_nor_drops_out() {
    let (pure, rich) = (sine(164.8, 0.5), sung(0.5, |_| 52.0));
    // The synth's buzz is all corners, so its switching is tested with the engines.
    let mut all: Vec<Settings> =
        every_sound().into_iter().filter(|settings| settings.engine != Engine::Synth).collect();
    all.extend([
        Settings::default(),
        settings!(semitones: 5.0, bypass: true),
        settings!(semitones: 5.0, mix_percent: 0.0),
        settings!(semitones: 12.0, pedal_percent: 30.0, output_db: 6.0),
        settings!(mode: Mode::Bass, bass_tone_percent: 100.0),
        settings!(mode: Mode::Octaver, root_db: -48.0, sub_db: [-48.0, 0.0], up_db: [0.0, -48.0]),
    ]);
    for (before, after) in all.iter().flat_map(|before| all.iter().map(move |after| (before, after))) {
        let switched = |input: &[f32]| {
            automated(input, 97, |sample| if sample < at(0.3) { *before } else { *after }).split_off(at(0.28))
        };
        let change = switched(&pure);
        assert!(click_db(&change) < CLICK_DB, "{:.1} dB from {before:?} to {after:?}", click_db(&change));
        // A detuned pair of sines beats down to nothing, as it should. Harmonics beat at different rates, so
        // a tone that has them keeps its level.
        let beats = before.detune_cents > 0.0 || after.detune_cents > 0.0;
        let (input, change) = if beats { (&rich, switched(&rich)) } else { (&pure, change) };
        assert!(
            level_range_db(&change, at(0.025)).0 > level_db(input) - 7.0,
            "a gap from {before:?} to {after:?}"
        );
    }
}

#[test]
fn switching_the_input_or_the_spread_does_not_click() {
    let (mut left, mut right) = (sine(110.0, 1.5), sine(196.0, 1.5));
    let mut shifter = shifter(Layout::Stereo, &Settings::default());
    for (step, (left, right)) in left.chunks_mut(at(0.11)).zip(right.chunks_mut(at(0.11))).enumerate() {
        shifter.set(&settings!(mode: Mode::Minor, input: Input::ALL[step / 2 % 4], spread_percent: (step % 2 * 100) as f32));
        shifter.process(&mut [left, right]);
    }
    assert!(click_db(&left[at(0.2)..]).max(click_db(&right[at(0.2)..])) < CLICK_DB);
}

#[test]
fn a_level_change_starts_on_its_own_sample() {
    let input = vec![0.5; at(0.1)];
    for start in [1000, 1001, 1023, 1024, 1100] {
        let output =
            automated(&input, 1, |sample| settings!(output_db: if sample < start { 0.0 } else { -12.0 }));
        let first_changed = output.iter().skip(LATENCY).position(|&sample| sample != 0.5);
        assert_eq!(first_changed, Some(start));
    }
}

#[test]
fn a_pitch_change_is_timed_finer_than_a_hop() {
    // An octave that starts a sample later ends up one sample's worth of the difference in frequency behind.
    let input = sine(240.0, 0.6);
    let phase = |start: usize| {
        let output =
            automated(&input, 1, |sample| settings!(semitones: if sample < start { 1.0 } else { 12.0 }));
        let probe = |n: usize, shift: f64| {
            f64::from(output[n]) * (std::f64::consts::TAU * (n as f64 / 100.0 + shift)).cos()
        };
        let [cos, sin] = [0.0, 0.25].map(|shift| (at(0.5)..at(0.6)).map(|n| probe(n, shift)).sum::<f64>());
        sin.atan2(cos) / std::f64::consts::TAU
    };
    let turns_per_sample = 240.0 * (2.0 - ratio(1.0)) / RATE;
    for late in [10, 40, 90] {
        let behind = (phase(at(0.3)) - phase(at(0.3) + late)).rem_euclid(1.0);
        assert_near(behind / turns_per_sample, late as f64, 4.0);
    }
}

#[test]
fn a_glide_is_half_way_at_half_its_time() {
    let settings_at =
        |sample| settings!(semitones: if sample < at(0.3) { 0.0 } else { 12.0 }, glide_ms: 1000.0);
    let output = automated(&sine(440.0, 1.6), 64, settings_at);
    assert_pitch(spectrum(&output[LATENCY..], 0.78, 0.82).strongest(), 440.0 * ratio(6.0), 5.0);
    assert_pitch(spectrum(&output[LATENCY..], 1.31, 1.55).strongest(), 880.0, 0.5);
}

#[test]
fn bypass_is_the_untouched_input_at_the_same_latency() {
    let (left, right) = (sine(110.0, 0.2), sine(196.0, 0.2));
    let settings = settings!(bypass: true, semitones: 7.0, output_db: -9.0, input: Input::Left);
    for (output, input) in two_channels(Layout::Stereo, &settings, &left, &right).iter().zip([left, right]) {
        assert!(measure::difference_db(&output[LATENCY..], &input) < -140.0);
    }
}
