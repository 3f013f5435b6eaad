//! What lies under the playing on a real rig: hum, hiss and DC.

use std::f64::consts::TAU;

use fretshift_dsp::LEVEL_OFF_DB;
use fretshift_riff::hertz;
use fretshift_testkit::measure::level_db;

use crate::tracker::track;
use crate::*;

/// The harmonics of a transformer's hum, a rectifier's, and a single coil's buzz.
const HUMS: [&[u8]; 3] = [&[1], &[2, 4, 6], &[1, 2, 3, 5, 7, 9, 13, 21]];

fn at_level(audio: &[f32], wanted_db: f64) -> Vec<f32> {
    let gain = 10f64.powf((wanted_db - level_db(audio)) / 20.0) as f32;
    audio.iter().map(|sample| sample * gain).collect()
}

/// With hiss at -95 dBFS.
fn hum(mains_hz: f64, harmonics: &[u8], wanted_db: f64, seconds: f64) -> Vec<f32> {
    let sample = |n: usize| {
        let partial =
            |number: f64| (TAU * number * mains_hz * n as f64 / RATE + number * number).sin() / number;
        harmonics.iter().map(|&number| partial(number.into())).sum::<f64>() as f32
    };
    sum(&at_level(&(0..at(seconds)).map(sample).collect::<Vec<_>>(), wanted_db), &noise(seconds, 3e-5))
}

fn sum(one: &[f32], other: &[f32]) -> Vec<f32> {
    one.iter().zip(other).map(|(one, other)| one + other).collect()
}

/// A note that begins at this level after `start_s`, and fades by 20 dB a second.
fn fading(note: f64, start_db: f64, start_s: f64, seconds: f64) -> Vec<f32> {
    let held = at_level(&sung(seconds - start_s, |_| note), start_db);
    let faded = held.iter().enumerate().map(|(n, sample)| sample * 0.1f32.powf(n as f32 / RATE as f32));
    std::iter::repeat_n(0.0, at(start_s)).chain(faded).collect()
}

#[test]
fn hum_alone_is_no_note() {
    for harmonics in HUMS {
        for (mains_hz, wanted_db) in [(50.0, -64.0), (50.2, -28.0), (59.9, -50.0), (60.0, -40.0)] {
            for (time, _, reading) in track(&hum(mains_hz, harmonics, wanted_db, 1.2), RATE) {
                assert!(reading.hertz.is_none(), "{reading:?} in {harmonics:?} of {mains_hz} Hz at {time} s");
            }
        }
    }
}

#[test]
fn hum_that_starts_later_is_no_note_within_a_second() {
    let readings = track(&[noise(0.3, 3e-5), hum(60.0, HUMS[2], -45.0, 1.5)].concat(), RATE);
    assert!(readings.iter().all(|(time, _, reading)| *time < 1.3 || !reading.is_voiced));
}

#[test]
fn a_note_keeps_its_pitch_as_it_fades_to_10_db_under_the_hum() {
    for ((mains_hz, note), harmonics) in
        [(50.0, 40.0), (60.0, 57.0), (59.9, 76.0), (50.1, 64.0)].into_iter().zip(HUMS.iter().cycle().skip(2))
    {
        let input = sum(&fading(note, -22.0, 0.1, 2.0), &hum(mains_hz, harmonics, -50.0, 2.0));
        for (time, heard, reading) in track(&input, RATE).into_iter().filter(|(time, ..)| *time > 0.25) {
            assert!(reading.is_voiced && (heard - note).abs() < 0.08, "{heard} for {note} at {time} s");
        }
    }
}

#[test]
fn tune_holds_a_fading_note_over_hum() {
    let input = sum(&fading(76.2, -22.0, 0.1, 2.0), &hum(60.0, HUMS[2], -50.0, 2.0));
    let output = mono(&settings!(mode: Mode::Tune), &input);
    assert_pitch(spectrum(&output, 1.6, 2.0).strongest_between(hertz(75.0), hertz(77.0)), hertz(76.0), 3.0);
}

#[test]
fn a_quiet_note_at_the_pitch_of_hum_is_found_at_once() {
    // A D string 37 cents sharp is at 150 Hz.
    let input = sum(&fading(50.37, -36.0, 0.2, 1.2), &noise(1.2, 3e-5));
    for (time, heard, reading) in track(&input, RATE).into_iter().filter(|(time, ..)| *time > 0.24) {
        assert!(reading.is_voiced && (heard - 50.37).abs() < 0.2, "{heard} at {time} s");
    }
}

#[test]
fn a_harmony_lasts_as_long_as_its_note() {
    let settings = settings!(mode: Mode::Harmony, root_db: LEVEL_OFF_DB, voice_db: [0.0; 3]);
    for (note, third, start_db) in [(48.0, 4.0, -50.0), (76.0, 3.0, -50.0), (64.0, 3.0, -70.0)] {
        let input = sum(&fading(note, start_db, 0.1, 2.0), &noise(2.0, 1e-5));
        let output = mono(&settings, &input);
        for start in [0.3, 0.7, 1.1, 1.5] {
            let level =
                |audio: &[f32], note: f64| spectrum(audio, start, start + 0.3).partial_db(hertz(note));
            assert_near(level(&output[LATENCY..], note + third), level(&input, note), 1.5);
        }
    }
}

#[test]
fn hiss_alone_is_no_note() {
    for level in [1e-5, 3e-4, 1e-2] {
        assert!(track(&noise(1.0, level), RATE).iter().all(|(.., reading)| reading.hertz.is_none()));
    }
}

#[test]
fn synth_takes_no_notice_of_dc() {
    let settings = settings!(engine: Engine::Synth, semitones: -2.0);
    let played = sum(&[chord(&[57], 0.5).0, vec![0.0; at(0.7)]].concat(), &noise(1.2, 3e-5));
    let plain = mono(&settings, &played);
    for offset in [0.01, -0.3] {
        let output = mono(&settings, &played.iter().map(|sample| sample + offset).collect::<Vec<_>>());
        let band = |audio: &[f32], from_s: f64| spectrum(audio, from_s, from_s + 0.2).band_db(30.0, 20_000.0);
        assert_near(band(&output, 0.25), band(&plain, 0.25), 0.5);
        assert!(band(&output, 0.9) < -85.0, "{:.1} dB with {offset}", band(&output, 0.9));
    }
}
