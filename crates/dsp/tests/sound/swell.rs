//! Swell.

use fretshift_testkit::measure::{click_db, difference_db, level_db};

use crate::*;

fn pluck(note: u8, start_s: f64) -> Vec<f32> {
    play(&strum(&[note], start_s, 3.0), 2.0, RATE, note.into())
}

fn aligned(settings: &Settings, input: &[f32]) -> Vec<f32> {
    mono(settings, input).split_off(LATENCY)
}

fn level(audio: &[f32], from_s: f64, to_s: f64) -> f64 {
    level_db(&audio[at(from_s)..at(to_s)])
}

#[test]
fn a_notes_first_30_ms_are_20_db_down_and_after_the_swell_it_is_whole_in_every_mode_and_engine() {
    let input = pluck(52, 0.1);
    for mut settings in every_sound().into_iter().filter(|settings| settings.swell_ms == 0.0) {
        let plain = aligned(&settings, &input);
        settings.swell_ms = 600.0;
        let swelled = aligned(&settings, &input);
        let change = |from_s: f64, to_s: f64| level(&swelled, from_s, to_s) - level(&plain, from_s, to_s);
        assert!(change(0.1, 0.13) < -20.0, "{:.1} dB with {settings:?}", change(0.1, 0.13));
        assert!(
            (-16.0..-8.0).contains(&change(0.35, 0.45)),
            "{:.1} dB half way with {settings:?}",
            change(0.35, 0.45)
        );
        // Octaves share partials, whose sum depends on the phases that the attack left them with.
        let tolerance = if settings.mode == Mode::Octaver { 3.0 } else { 1.5 };
        assert!(change(1.2, 1.9).abs() < tolerance, "{:.1} dB with {settings:?}", change(1.2, 1.9));
    }
}

#[test]
fn a_new_note_fades_in_by_itself_while_a_ringing_one_moves_by_under_one_and_a_half_db() {
    for (ringing, new, semitones) in [(45, 52, 0.0), (40, 56, -2.0), (64, 55, 7.0), (55, 59, -12.0)] {
        let (settings, old, note) =
            (settings!(swell_ms: 600.0, semitones: semitones), pluck(ringing, 0.05), pluck(new, 1.0));
        let both: Vec<f32> = old.iter().zip(&note).map(|(old, new)| old + new).collect();
        let (alone, together) = (aligned(&settings, &old), aligned(&settings, &both));
        let added: Vec<f32> = together.iter().zip(&alone).map(|(together, alone)| together - alone).collect();
        assert!(level(&added, 1.0, 1.03) < level(&note, 1.0, 1.03) - 20.0, "{new} over {ringing}");
        let fundamental = fretshift_riff::hertz(ringing.into()) * ratio(semitones);
        for start_s in (0..30).map(|step| 0.85 + 0.025 * f64::from(step)) {
            let [alone, together] = [&alone, &together]
                .map(|audio| spectrum(audio, start_s, start_s + 0.25).partial_db(fundamental));
            assert_near(together, alone, 1.5);
        }
        assert_near(level(&added, 1.7, 1.9), level(&note, 1.7, 1.9), 1.5);
    }
}

#[test]
fn partials_too_close_for_the_frame_to_part_go_on_through_a_pick() {
    let settings = settings!(swell_ms: 600.0);
    let old: Vec<f32> =
        sine(155.6, 1.5).iter().zip(sine(164.8, 1.5)).map(|(low, high)| 0.1 * low + 0.2 * high).collect();
    for start_s in [1.0, 1.03, 1.06] {
        let note = pluck(60, start_s);
        let both: Vec<f32> = old.iter().zip(&note).map(|(old, new)| old + new).collect();
        let span = at(start_s)..at(start_s + 0.03);
        let error = difference_db(&aligned(&settings, &both)[span.clone()], &aligned(&settings, &old)[span]);
        assert!(error < -20.0, "{error:.1} dB");
    }
}

#[test]
fn a_note_that_is_still_swelling_goes_on_at_its_own_pace() {
    let (settings, old, new) = (settings!(swell_ms: 1200.0), pluck(45, 0.05), pluck(55, 0.55));
    let both: Vec<f32> = old.iter().zip(&new).map(|(old, new)| old + new).collect();
    for start_s in [0.55, 0.8, 1.1] {
        let [alone, together] = [&old, &both]
            .map(|input| spectrum(&aligned(&settings, input), start_s, start_s + 0.2).partial_db(110.0));
        assert_near(together, alone, 1.5);
    }
}

#[test]
fn a_bend_and_vibrato_are_not_new_notes() {
    let input =
        sung(2.0, |time| 57.0 + 2.0 * ((time - 0.8) / 0.2).clamp(0.0, 1.0) + 0.3 * (36.0 * time).sin());
    let output = aligned(&settings!(swell_ms: 500.0), &input);
    assert!(difference_db(&output[at(0.6)..], &input[at(0.6)..]) < -20.0);
}

#[test]
fn turned_off_in_the_middle_it_ends_with_no_click_and_then_is_the_input() {
    let input = sine(220.0, 1.0);
    let output =
        automated(&input, 64, |sample| settings!(swell_ms: if sample < at(0.4) { 2000.0 } else { 0.0 }));
    assert!(click_db(&output) < -55.0, "{}", click_db(&output));
    assert!(difference_db(&output[at(0.6) + LATENCY..], &input[at(0.6)..]) < -140.0);
}
