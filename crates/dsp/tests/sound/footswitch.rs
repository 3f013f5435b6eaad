//! Footswitch, Rise and Fall.

use fretshift_testkit::measure::click_db;

use crate::*;

fn pressed(mut settings: Settings, from_s: f64, to_s: f64) -> Vec<f32> {
    automated(&sine(440.0, 3.0), 48, |sample| {
        settings.footswitch = (at(from_s)..at(to_s)).contains(&sample);
        settings
    })
}

fn semitones_at(output: &[f32], seconds: f64) -> f64 {
    measure::cents(spectrum(&output[LATENCY..], seconds - 0.02, seconds + 0.02).strongest(), 440.0) / 100.0
}

#[test]
fn the_pitch_rises_over_rise_and_falls_back_to_the_pedal_over_fall_whatever_glide_is() {
    for glide_ms in [0.0, 900.0] {
        let settings = settings!(semitones: 12.0, pedal_percent: 25.0, rise_ms: 600.0, fall_ms: 1000.0, glide_ms: glide_ms);
        let output = pressed(settings, 0.4, 1.5);
        for (seconds, semitones) in
            [(0.35, 3.0), (0.7, 7.5), (1.03, 12.0), (1.45, 12.0), (2.0, 7.5), (2.53, 3.0)]
        {
            assert_near(semitones_at(&output, seconds), semitones, 0.05);
        }
    }
}

#[test]
fn let_go_half_way_it_returns_from_there() {
    let output =
        pressed(settings!(semitones: -12.0, pedal_percent: 0.0, rise_ms: 2000.0, fall_ms: 1000.0), 0.2, 1.2);
    for (seconds, semitones) in [(1.1, -5.4), (1.7, -3.0), (2.4, 0.0)] {
        assert_near(semitones_at(&output, seconds), semitones, 0.05);
    }
}

#[test]
fn with_no_rise_or_fall_it_is_at_once_and_does_not_click() {
    let output =
        pressed(settings!(semitones: -5.0, pedal_percent: 0.0, rise_ms: 0.0, fall_ms: 0.0), 1.0, 2.0);
    assert_near(semitones_at(&output, 1.03), -5.0, 0.05);
    assert_near(semitones_at(&output, 2.1), 0.0, 0.05);
    assert!(click_db(&output[at(0.5)..]) < -50.0, "{}", click_db(&output[at(0.5)..]));
}
