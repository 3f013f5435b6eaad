//! Splice and Synth, and switching engines.

use fretshift_riff::{hertz, riff};
use fretshift_testkit::measure::{click_db, difference_db, level_db, level_range_db, peak};

use crate::*;

#[test]
fn every_engine_plays_every_modes_notes() {
    let voices: [&[f64]; 9] = [
        &[0.0],
        &[0.0, -12.0],
        &[-12.0],
        &[0.0, 4.0, 7.0],
        &[0.0, 3.0, 7.0],
        &[4.0],
        &[0.0, 3.0],
        &[-0.2],
        &[-2.2],
    ];
    let input = sung(0.5, |_| 57.2);
    for &engine in Engine::ALL {
        for (&mode, voices) in Mode::ALL.iter().zip(voices) {
            let heard = spectrum(
                &mono(&settings!(engine: engine, mode: mode, semitones: 2.0, tune_speed_ms: 0.0), &input),
                0.28,
                0.5,
            );
            for wanted in voices.iter().map(|interval| hertz(59.2 + interval)) {
                assert_pitch(heard.strongest_between(wanted / 1.06, wanted * 1.06), wanted, 4.0);
                assert!(heard.partial_db(wanted) > -32.0, "{engine:?} in {mode:?}");
            }
        }
    }
}

#[test]
fn splice_is_pure_on_single_notes_and_has_no_pops() {
    for note in [28, 40, 55, 76] {
        let (input, strings) = chord(&[note], 1.1);
        for semitones in [-12.0, -2.0, 7.0, 24.0] {
            let settings = settings!(engine: Engine::Splice, semitones: semitones);
            let purity = spectrum(&mono(&settings, &input), 0.25, 1.05)
                .purity_db(strings[0].partials().map(|hertz| hertz * ratio(semitones)));
            assert!(
                purity > if note == 28 || semitones > 12.0 { 20.0 } else { 30.0 },
                "{note} at {semitones}: {purity:.1} dB"
            );
            assert!(
                click_db(&mono(&settings, &sine(hertz(note.into()) / 4.0 + 45.0, 0.6))[at(0.1)..]) < -50.0
            );
        }
    }
}

#[test]
fn splice_plays_a_pick_on_time_and_is_the_input_itself_at_unity() {
    let (input, _) = chord(&[52], 0.6);
    let threshold = 0.25 * peak(&input);
    let start = |audio: &[f32]| audio.iter().position(|sample| sample.abs() > threshold).unwrap();
    for semitones in [-12.0, -2.0, 7.0, 12.0] {
        let settings_at = |sample| settings!(engine: Engine::Splice, semitones: if sample < at(0.3) { semitones } else { 0.0 });
        let output = automated(&input, 64, settings_at);
        assert!(start(&output).abs_diff(start(&input) + LATENCY) < at(0.001), "at {semitones}");
        assert!(difference_db(&output[at(0.35) + LATENCY..], &input[at(0.35)..]) < -100.0);
    }
}

#[test]
fn splice_and_synth_are_as_loud_as_the_input_at_every_sample_rate() {
    for rate in [8_000.0, 44_100.0, 192_000.0] {
        let input = &riff(rate)[(1.5 * rate) as usize..(4.5 * rate) as usize];
        for (engine, tolerance) in [(Engine::Splice, 1.0), (Engine::Synth, 2.0)] {
            for semitones in [-24.0, -5.0, 12.0] {
                let mut shifter = Shifter::new(rate, Layout::Mono, Response::Live).unwrap();
                shifter.set(&settings!(engine: engine, semitones: semitones));
                let output = through(&mut shifter, input);
                assert_near(level_db(&output), level_db(input), tolerance);
                assert!(peak(&output) < 4.0 * peak(input));
            }
        }
    }
}

#[test]
fn synth_gives_a_vowel_a_new_pitch_with_no_aliases_and_noise_no_pitch() {
    let output = mono(
        &settings!(engine: Engine::Synth, semitones: 5.0),
        &formants::vowel([700.0, 1220.0, 2600.0], RATE),
    );
    let purity = spectrum(&output, 0.3, 0.6).purity_db((1..70).map(|n| f64::from(n) * 115.0 * ratio(5.0)));
    assert!(purity > 30.0, "{purity:.1} dB");
    let [first, second] = formants::formants_heard(&output, RATE, 5.0, 2600.0);
    assert!(
        (first / 700.0 - 1.0).abs() < 0.1 && (second / 1220.0 - 1.0).abs() < 0.1,
        "{first} and {second} Hz"
    );

    let input = [sung(0.3, |_| 57.0), noise(0.7, 0.2)].concat();
    let output = mono(&settings!(engine: Engine::Synth), &input);
    assert_near(level_db(&output[at(0.4)..]), level_db(&input[at(0.4)..]), 2.0);
    assert!(spectrum(&output, 0.4, 1.0).purity_db((1..40).map(|n| f64::from(n) * 220.0)) < -8.0);
}

#[test]
fn switching_to_and_from_the_synth_adds_no_click_and_no_gap() {
    let input = sung(0.6, |_| 52.0);
    let settings = |engine| settings!(engine: engine, semitones: 3.0);
    let sharpest = Engine::ALL
        .iter()
        .map(|&engine| click_db(&mono(&settings(engine), &input)[at(0.2)..]))
        .fold(f64::MIN, f64::max);
    for (before, after) in [Engine::Vocoder, Engine::Splice]
        .into_iter()
        .flat_map(|other| [(other, Engine::Synth), (Engine::Synth, other)])
    {
        let output = automated(&input, 64, |sample| settings(if sample < at(0.3) { before } else { after }));
        assert!(click_db(&output[at(0.2)..]) < sharpest + 3.0, "a click from {before:?} to {after:?}");
        assert!(
            level_range_db(&output[at(0.2)..], at(0.02)).0 > level_db(&input) - 6.0,
            "{before:?} to {after:?}"
        );
    }
}
