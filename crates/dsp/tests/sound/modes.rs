//! Which notes each mode plays, and how loud.

use fretshift_dsp::{LEVEL_OFF_DB, Mode};
use fretshift_testkit::measure::level_db;

use crate::*;

/// Checks that a sine comes out as these intervals at these levels, and nothing else.
#[track_caller]
fn assert_voices(settings: &Settings, voices: &[(f32, f64)]) {
    let input = sine(330.0, 0.8);
    let heard = spectrum(&mono(settings, &input), 0.3, 0.8);
    for &(semitones, level) in voices {
        assert_near(heard.partial_db(330.0 * ratio(semitones)) - level_db(&input), level, 0.1);
    }
    assert!(heard.purity_db(voices.iter().map(|(semitones, _)| 330.0 * ratio(*semitones))) > 50.0);
}

#[test]
fn semitones_fine_and_pedal_add_up() {
    assert_voices(&settings!(semitones: 12.0, pedal_percent: 25.0, fine_cents: -50.0), &[(2.5, 0.0)]);
}

#[test]
fn mix_and_output_set_the_levels() {
    assert_voices(&settings!(semitones: 7.0, mix_percent: 50.0, output_db: 3.0), &[(0.0, -3.0), (7.0, -3.0)]);
}

#[test]
fn the_octaver_plays_each_octave_at_its_level() {
    assert_voices(&settings!(mode: Mode::Octaver), &[(0.0, 0.0), (-12.0, 0.0)]);
    let all =
        settings!(mode: Mode::Octaver, root_db: LEVEL_OFF_DB, sub_db: [-3.0, 6.0], up_db: [-9.0, -12.0]);
    assert_voices(&all, &[(-12.0, -3.0), (-24.0, 6.0), (12.0, -9.0), (24.0, -12.0)]);
}

#[test]
fn major_and_minor_play_their_triads_in_any_tuning() {
    assert_voices(&settings!(mode: Mode::Major), &[(0.0, 0.0), (4.0, -3.0), (7.0, -3.0)]);
    let dropped = settings!(mode: Mode::Minor, semitones: -4.0, root_db: -1.0, voice_db: [-6.0, 2.0, 0.0]);
    assert_voices(&dropped, &[(-4.0, -1.0), (-1.0, -6.0), (3.0, 2.0)]);
}

#[test]
fn bass_is_an_octave_down_with_more_weight_and_as_loud() {
    let (input, _) = chord(&[45], 1.0);
    let (bass, plain) =
        (mono(&settings!(mode: Mode::Bass), &input), mono(&settings!(semitones: -12.0), &input));
    assert_near(level_db(&bass), level_db(&input), 2.0);
    let (bass, plain) = (spectrum(&bass, 0.2, 1.0), spectrum(&plain, 0.2, 1.0));
    assert_pitch(bass.strongest_between(40.0, 80.0), 55.0, 1.0);
    let weight = |heard: &Spectrum| heard.band_db(40.0, 180.0) - heard.band_db(350.0, 700.0);
    assert!(weight(&bass) > weight(&plain) + 5.0);
}

#[test]
fn lowest_note_keeps_the_root_of_an_open_chord_and_drops_the_other_strings() {
    for notes in [&OPEN_E[..], &[45, 52, 57, 61, 64], &[43, 47, 50, 55, 59, 67]] {
        let (input, strings) = chord(notes, 1.1);
        let [all, lowest] = [false, true]
            .map(|on| spectrum(&mono(&settings!(mode: Mode::Bass, lowest_note: on), &input), 0.2, 1.1));
        let root = fretshift_riff::hertz(strings[0].note);
        for harmonic in [1.0, 2.0, 3.0] {
            assert_near(lowest.partial_db(root * harmonic / 2.0), all.partial_db(root * harmonic / 2.0), 1.0);
        }
        let is_own = |hertz: &f64| (hertz - (hertz / root).round() * root).abs() > 15.0;
        for hertz in strings[1..].iter().flat_map(|string| string.partials().take(3)).filter(is_own) {
            let drop = all.partial_db(hertz / 2.0) - lowest.partial_db(hertz / 2.0);
            assert!(drop > 15.0, "{notes:?}: {hertz:.0} Hz is only {drop:.1} dB down");
        }
    }
}

#[test]
fn bass_tone_goes_from_dark_to_bright() {
    let (input, _) = chord(&[45], 0.5);
    let top = |tone| {
        spectrum(&mono(&settings!(mode: Mode::Bass, bass_tone_percent: tone), &input), 0.05, 0.4)
            .band_db(2000.0, 3000.0)
    };
    assert!(top(0.0) + 6.0 < top(50.0) && top(50.0) + 6.0 < top(100.0));
}
