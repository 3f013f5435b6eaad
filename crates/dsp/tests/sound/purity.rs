//! Pitch, level and cleanness of a steady shift.

use fretshift_riff::{hertz, riff};
use fretshift_testkit::measure::{level_db, level_range_db};
use proptest::prelude::*;

use crate::*;

proptest! {
    #![proptest_config(ProptestConfig { cases: 48, rng_seed: prop::test_runner::RngSeed::Fixed(1), ..Default::default() })]

    #[test]
    fn any_note_lands_on_its_pitch_at_its_level(note in 40.0..100.0, semitones in -24.0..24.0_f32) {
        let input = sine(hertz(note), 0.9);
        let output = mono(&settings!(semitones: semitones), &input);
        let (heard, wanted) = (spectrum(&output, 0.3, 0.9), hertz(note) * ratio(semitones));
        assert_pitch(heard.strongest(), wanted, 0.2);
        assert_near(heard.partial_db(wanted), level_db(&input), 0.3);
    }
}

#[test]
fn a_note_is_pure_and_a_six_string_chord_is_clean() {
    for (notes, least_db) in [(&[45][..], 48.0), (&[64], 48.0), (&[40, 47, 52], 30.0), (&OPEN_E, 25.0)] {
        let (input, plucks) = chord(notes, 1.1);
        for semitones in [-12.0, -2.0, 7.0] {
            let output = mono(&settings!(semitones: semitones), &input);
            let partials = plucks.iter().flat_map(Pluck::partials).map(|hertz| hertz * ratio(semitones));
            let purity = spectrum(&output, 0.25, 1.05).purity_db(partials);
            assert!(purity > least_db, "{notes:?} at {semitones}: {purity:.1} dB");
        }
    }
}

#[test]
fn the_whole_audible_band_is_shifted() {
    for (hertz, semitones) in
        [(31.0, 12.0), (2_300.0, 3.0), (2_550.0, -3.0), (2_800.0, 7.0), (9_000.0, 12.0), (20_000.0, -12.0)]
    {
        let input = sine(hertz, 0.8);
        let heard = spectrum(&mono(&settings!(semitones: semitones), &input), 0.3, 0.8);
        assert_near(heard.partial_db(hertz * ratio(semitones)), level_db(&input), 0.5);
    }
}

#[test]
fn a_partial_shifted_past_the_top_does_not_fold_back() {
    let output = mono(&settings!(semitones: 12.0), &sine(15_000.0, 0.5));
    assert!(level_db(&output[at(0.2)..]) < -70.0);
}

#[test]
fn a_slide_through_the_crossover_keeps_its_level() {
    let slide = |n: usize| {
        let time = n as f64 / RATE;
        (0.5 * (std::f64::consts::TAU * (2000.0 + 250.0 * time) * time).sin()) as f32
    };
    let output = mono(&settings!(semitones: -5.0), &(0..at(2.0)).map(slide).collect::<Vec<_>>());
    let (low, high) = level_range_db(&output[at(0.2)..], at(0.01));
    assert!(high - low < 1.5, "{low:.1} to {high:.1} dB");
}

#[test]
fn playing_is_as_loud_at_every_interval() {
    let input = &riff(RATE)[at(1.5)..at(5.0)];
    for semitones in -24..=24 {
        assert_near(level_db(&mono(&settings!(semitones: semitones as f32), input)), level_db(input), 1.0);
    }
}

/// A tone with six harmonics that does not decay.
fn held(notes: &[f64], seconds: f64) -> Vec<f32> {
    let mut audio = vec![0.0; at(seconds)];
    for (note, harmonic) in
        notes.iter().flat_map(|note| (1..=6).map(move |harmonic| (note, f64::from(harmonic))))
    {
        let partial = sine(hertz(*note) * harmonic, seconds);
        audio.iter_mut().zip(partial).for_each(|(sum, sample)| *sum += 0.3 * sample / harmonic as f32);
    }
    audio
}

#[test]
fn a_held_note_an_octave_up_does_not_wobble() {
    for note in [40.0, 52.0, 57.0, 69.0, 81.0] {
        let output = mono(&settings!(semitones: 12.0), &held(&[note], 1.5));
        let (low, high) = level_range_db(&output[at(0.3)..], at(8.0 / hertz(note)));
        assert!(high - low < 0.1, "note {note}: {low:.2} to {high:.2} dB");
    }
}

#[test]
fn a_low_third_and_a_bass_string_do_not_warble() {
    for notes in [&[40.0, 44.0][..], &[28.0]] {
        for semitones in [-2.0, -4.0] {
            let output = mono(&settings!(semitones: semitones), &held(notes, 2.0));
            for note in notes {
                let wanted = hertz(*note) * ratio(semitones);
                for start in [0.3, 0.55, 0.8, 1.05, 1.3, 1.55] {
                    let heard = spectrum(&output, start, start + 0.3);
                    assert_pitch(heard.strongest_between(wanted - 6.0, wanted + 6.0), wanted, 2.0);
                }
                // A quick warble would show as sidebands.
                let whole = spectrum(&output, 0.3, 2.0);
                let sidebands = whole
                    .band_db(wanted + 3.0, wanted + 12.0)
                    .max(whole.band_db(wanted - 12.0, wanted - 3.0));
                assert!(whole.partial_db(wanted) - sidebands > 35.0, "{notes:?} at {semitones}");
            }
        }
    }
}

#[test]
fn an_offset_in_the_input_stays_an_offset() {
    let input: Vec<f32> = sine(220.0, 1.0).iter().map(|sample| sample + 0.2).collect();
    let output: Vec<f32> =
        mono(&settings!(semitones: 12.0), &input).iter().map(|sample| sample - 0.2).collect();
    assert!(spectrum(&output, 0.4, 1.0).purity_db([440.0]) > 50.0);
}
