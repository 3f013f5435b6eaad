//! Echo.

use fretshift_dsp::{EchoSync, Transport};
use fretshift_testkit::measure::{click_db, level_db, peak};

use crate::*;

/// A short G at 50 ms.
fn pick(seconds: f64, rate: f64) -> Vec<f32> {
    play(&strum(&[55], 0.05, 0.2), seconds, rate, 1)
}

/// The seconds at which a note near this time first reaches a third of its peak.
fn attack_s(audio: &[f32], near_s: f64, rate: f64) -> f64 {
    let (start, end) = (((near_s - 0.02) * rate) as usize, ((near_s + 0.03) * rate) as usize);
    let threshold = peak(&audio[start..end]) / 3.0;
    (start + audio[start..end].iter().position(|sample| sample.abs() > threshold).unwrap()) as f64 / rate
}

#[test]
fn the_nth_repeat_is_n_shifts_away_on_time_and_at_the_feedbacks_level() {
    for (rate, response, shift) in [
        (48_000.0, Response::Live, 7.0),
        (44_100.0, Response::Fast, -3.0),
        (96_000.0, Response::Studio, 12.0),
        (48_000.0, Response::Live, 0.0),
    ] {
        let mut shifter = Shifter::new(rate, Layout::Mono, response).unwrap();
        shifter.set(&settings!(echo_db: -3.0, echo_time_ms: 310.0, echo_feedback_percent: 60.0, echo_semitones: shift));
        let output = through(&mut shifter, &pick(1.7, rate)).split_off(shifter.latency());
        let note = |n: u8| {
            let start_s = 0.08 + 0.31 * f64::from(n);
            Spectrum::of(&output[(start_s * rate) as usize..((start_s + 0.15) * rate) as usize], rate)
        };
        for n in 1..=4 {
            let (wanted, late_s) = (196.0 * ratio(f32::from(n) * shift), 0.31 * f64::from(n));
            assert_pitch(note(n).strongest_between(0.8 * wanted, 1.2 * wanted), wanted, 3.0);
            assert_near(
                1000.0 * (attack_s(&output, 0.05 + late_s, rate) - attack_s(&output, 0.05, rate)),
                1000.0 * late_s,
                1.0,
            );
            assert_near(
                note(n).partial_db(wanted) - note(0).partial_db(196.0),
                -3.0 + f64::from(n - 1) * 20.0 * 0.6f64.log10(),
                1.5,
            );
        }
    }
}

#[test]
fn the_shortest_and_the_longest_time_and_the_hosts_beat_are_exact() {
    for (sync, time_ms, bpm, wanted_s) in [
        (EchoSync::Off, 20.0, 90.0, 0.02),
        (EchoSync::Off, 2000.0, 90.0, 2.0),
        (EchoSync::DottedEighth, 20.0, 90.0, 0.5),
        // Too long for the line, and so halved.
        (EchoSync::Whole, 20.0, 80.0, 1.5),
    ] {
        let (mut shifter, mut transport, mut click) =
            (shifter(Layout::Mono, &Settings::default()), Transport::default(), vec![0.0; at(2.1)]);
        (transport.tempo_bpm, click[100]) = (Some(bpm), 0.5);
        shifter.set(
            &settings!(echo_db: 0.0, echo_sync: sync, echo_time_ms: time_ms, echo_feedback_percent: 0.0),
        );
        shifter.follow(&transport);
        let output = through(&mut shifter, &click).split_off(LATENCY + 100);
        assert_eq!(
            (0..output.len()).filter(|&n| output[n].abs() > 1e-6).collect::<Vec<_>>(),
            [0, at(wanted_s)]
        );
    }
}

#[test]
fn it_never_runs_away_and_is_silent_within_the_tail_but_not_long_before() {
    for (shift, input) in [
        (0.0, sine(200.0, 3.0)),
        (12.0, noise(3.0, 0.5)),
        (-12.0, sung(3.0, |_| 43.0)),
        (1.0, sung(3.0, |_| 55.0)),
    ] {
        let mut shifter = shifter(
            Layout::Mono,
            &settings!(echo_db: 0.0, echo_time_ms: 20.0, echo_feedback_percent: 95.0, echo_semitones: shift),
        );
        let loudest = peak(&through(&mut shifter, &input));
        assert!(loudest < 6.0 * peak(&input), "{loudest} at {shift}");
        let tail = shifter.tail();
        let after = through(&mut shifter, &vec![0.0; tail + 1000]);
        let end = after.iter().rposition(|&sample| sample != 0.0).unwrap();
        assert!(end < tail && (shift != 0.0 || end > tail - at(0.4)), "{end} of {tail}");
        assert!(peak(&after[end - 500..]) < 1e-3, "it was cut off");
    }
}

#[test]
fn repeats_do_not_mislead_the_tracker() {
    let input = melody(&[57.0, 59.0, 60.0, 62.0, 64.0], 0.3);
    let voices = |echo_db: f32| {
        let mut shifter = shifter(
            Layout::Mono,
            &settings!(mode: Mode::Harmony, echo_db: echo_db, echo_time_ms: 130.0, echo_semitones: 1.0),
        );
        let after_each = |block: &[f32]| {
            through(&mut shifter, block);
            shifter.status().voices
        };
        input.chunks(256).map(after_each).collect::<Vec<_>>()
    };
    assert!(voices(6.0) == voices(-48.0));
}

#[test]
fn turning_it_on_off_and_to_another_time_or_shift_makes_no_click() {
    let output = automated(&sine(170.0, 4.0), 64, |sample| {
        let step = sample / at(0.37);
        let (echo_db, echo_time_ms) = ([-48.0, 0.0, -6.0, 0.0][step % 4], 30.0 + (step * 41 % 120) as f32);
        settings!(echo_db: echo_db, echo_time_ms: echo_time_ms, echo_semitones: -((step / 3) as f32), echo_feedback_percent: 50.0)
    });
    assert!(click_db(&output[at(0.2)..]) < -45.0, "{:.1} dB", click_db(&output[at(0.2)..]));
}

#[test]
fn bypass_and_off_forget_the_repeats() {
    for silencer in [settings!(echo_db: 0.0, bypass: true), Settings::default()] {
        let output = automated(&pick(2.0, RATE), 48, |sample| {
            if (at(0.7)..at(0.8)).contains(&sample) {
                silencer
            } else {
                settings!(echo_db: 0.0, echo_feedback_percent: 90.0)
            }
        });
        assert!(level_db(&output[at(0.45)..at(0.65)]) > -35.0 && peak(&output[at(0.8)..]) == 0.0);
    }
}
