//! Freeze.

use fretshift_testkit::measure::{click_db, level_db, level_range_db, peak};

use crate::*;

const TRIAD: [u8; 3] = [45, 49, 52];

/// Plays a chord that is muted after a second, and then this much silence.
fn frozen(silence_s: f64, mut settings_at: impl FnMut(f64) -> Settings) -> Vec<f32> {
    let input = [chord(&TRIAD, 1.0).0, vec![0.0; at(silence_s)]].concat();
    automated(&input, 48, |sample| settings_at(sample as f64 / RATE)).split_off(LATENCY)
}

#[track_caller]
fn assert_triad(audio: &[f32], semitones: f32) {
    for wanted in TRIAD.map(|note| fretshift_riff::hertz(note.into()) * ratio(semitones)) {
        assert_pitch(Spectrum::of(audio, RATE).strongest_between(0.94 * wanted, 1.06 * wanted), wanted, 2.0);
    }
}

#[test]
fn a_chord_keeps_its_pitches_and_its_level_for_a_minute_with_nothing_between_its_partials() {
    let (input, plucks) = chord(&TRIAD, 1.0);
    let output = frozen(60.0, |time| settings!(freeze: time > 0.6));
    let (lowest, highest) = level_range_db(&output[at(1.1)..], at(0.5));
    let at_the_press = level_db(&input[at(0.52)..at(0.6)]);
    assert!(
        highest - lowest < 0.5 && (highest - at_the_press).abs() < 1.0,
        "{lowest:.1} to {highest:.1}, from {at_the_press:.1}"
    );
    for start_s in [1.1, 59.0] {
        assert_triad(&output[at(start_s)..at(start_s + 1.0)], 0.0);
        let purity =
            spectrum(&output, start_s, start_s + 1.0).purity_db(plucks.iter().flat_map(Pluck::partials));
        assert!(purity > 30.0, "{purity:.1} dB");
    }
}

#[test]
fn pressed_just_before_on_or_just_after_a_pick_it_takes_the_note_and_not_the_click() {
    let (old, (mut new, plucks)) = (play(&strum(&[42], 0.0, 0.55), 0.55, RATE, 1), chord(&TRIAD, 0.7));
    new[at(0.05)..].iter_mut().zip(noise(0.01, 0.4)).for_each(|(sample, click)| *sample += click);
    let input = [&old[..], &new[at(0.05)..], &vec![0.0; at(1.3)]].concat();
    for press_s in [0.51, 0.55, 0.56, 0.62] {
        let output = automated(&input, 48, |sample| settings!(freeze: sample >= at(press_s)));
        assert_triad(&output[at(1.4)..], 0.0);
        let purity = spectrum(&output, 1.4, 2.4).purity_db(plucks.iter().flat_map(Pluck::partials));
        assert!(purity > 25.0, "{purity:.1} dB, pressed at {press_s}");
    }
}

#[test]
fn semitones_and_pedal_bend_it_from_where_they_were() {
    let output = frozen(
        2.1,
        |time| settings!(freeze: time > 0.6, semitones: if time < 1.1 { -2.0 } else { 10.0 }, pedal_percent: if time < 2.1 { 100.0 } else { 50.0 }),
    );
    assert_triad(&output[at(1.2)..at(2.0)], 10.0);
    assert_triad(&output[at(2.2)..at(3.0)], 5.0);
}

#[test]
fn on_off_on_again_and_bent_it_makes_no_click_and_is_gone_within_the_tail() {
    let input = [sine(220.0, 2.0), vec![0.0; at(1.0)]].concat();
    let output = automated(&input, 48, |sample| {
        let is_on =
            [0.5..1.0, 1.001..1.4, 1.5..2.6].iter().any(|span| span.contains(&(sample as f64 / RATE)));
        settings!(freeze: is_on, semitones: if sample < at(2.3) { 0.0 } else { 12.0 }, glide_ms: 30.0)
    });
    for span in [at(0.3)..at(1.99), at(2.1)..output.len()] {
        assert!(click_db(&output[span.clone()]) < -60.0, "{:.1} dB", click_db(&output[span]));
    }
    assert!(peak(&output[at(2.4)..at(2.6)]) > 0.45 && peak(&output[at(2.9)..]) == 0.0);
}

#[test]
fn the_pad_neither_cancels_nor_doubles_the_note_and_has_its_own_level() {
    for (hertz, level) in [(110.0, 0.0), (331.0, 0.0), (523.0, -6.0)] {
        let output =
            automated(&sine(hertz, 1.5), 48, |sample| settings!(freeze: sample > at(0.6), freeze_db: level));
        let wanted = measure::decibels(1.0 + 10f64.powf(f64::from(level) / 10.0));
        assert_near(level_db(&output[at(1.0)..]) - level_db(&output[at(0.2)..at(0.6)]), wanted, 0.3);
    }
}

#[test]
fn pressed_in_hiss_it_waits_for_the_next_note() {
    let mut input = [vec![0.0; at(1.0)], chord(&TRIAD, 0.7).0, vec![0.0; at(1.2)]].concat();
    input.iter_mut().zip(noise(1.0, 0.01)).for_each(|(sample, hiss)| *sample += hiss);
    let output = mono(&settings!(freeze: true), &input);
    assert_eq!(output[LATENCY..at(1.0)], input[..at(1.0) - LATENCY]);
    assert_triad(&output[at(1.8)..], 0.0);
}

#[test]
fn bypass_and_a_reset_end_it_for_good() {
    let output = frozen(1.5, |time| settings!(freeze: time > 0.6, bypass: (1.3..1.5).contains(&time)));
    assert!(peak(&output[at(1.1)..at(1.3)]) > 0.02 && peak(&output[at(1.35)..]) == 0.0);

    let mut shifter = shifter(Layout::Mono, &settings!(freeze: true));
    through(&mut shifter, &chord(&TRIAD, 1.0).0);
    assert!(shifter.status().is_frozen && shifter.tail() == usize::MAX);
    shifter.reset();
    assert_eq!(peak(&through(&mut shifter, &vec![0.0; at(0.6)])), 0.0);
}

#[test]
fn a_stereo_pad_keeps_each_voice_on_its_side() {
    let settings = settings!(mode: Mode::Major, spread_percent: 100.0, root_db: -48.0, freeze: true);
    let input = [sine(220.0, 0.6), vec![0.0; at(0.9)]].concat();
    let [left, right] =
        two_channels(Layout::MonoToStereo, &settings, &input, &input).map(|side| spectrum(&side, 1.0, 1.5));
    let [third, fifth] = [4.0, 7.0].map(|semitones| 220.0 * ratio(semitones));
    assert!(
        left.partial_db(third) > right.partial_db(third) + 40.0
            && right.partial_db(fifth) > left.partial_db(fifth) + 40.0
    );
}
