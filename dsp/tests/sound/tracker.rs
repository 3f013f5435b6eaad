//! The pitch tracker.

use fretshift_dsp::{PitchReading, PitchTracker};
use fretshift_riff::hertz;

use crate::*;

/// Each reading's time, MIDI note and itself.
fn track(audio: &[f32], rate: f64) -> Vec<(f64, f64, PitchReading)> {
    let mut readings = Vec::new();
    PitchTracker::new(rate).unwrap().listen(audio, |reading| {
        let note = 69.0 + 12.0 * (f64::from(reading.hertz.unwrap_or(f32::NAN)) / 440.0).log2();
        readings.push((reading.sample as f64 / rate, note, reading));
    });
    readings
}

#[test]
fn every_string_at_frets_0_12_and_24_is_found_within_two_periods_and_10_ms() {
    for note in [28, 33, 38, 43].into_iter().chain(OPEN_E).flat_map(|open| [open, open + 12, open + 24]) {
        let deadline = 0.05 + 2.0 / hertz(note.into()) + 0.01;
        for (time, heard, reading) in
            track(&chord(&[note], 0.5).0, RATE).into_iter().filter(|(time, ..)| *time >= deadline)
        {
            // The string is stiff, so its period is a little shorter than its fundamental's.
            assert!(
                (heard - f64::from(note)).abs() < if time < 0.2 { 0.3 } else { 0.06 },
                "{heard} for {note} at {time} s"
            );
            assert!(reading.is_voiced && (time < 0.2 || reading.confidence > 0.9), "{note} at {time} s");
        }
    }
}

#[test]
fn the_pitch_is_the_same_at_every_sample_rate() {
    for rate in [8_000.0, 22_050.0, 44_100.0, 192_000.0] {
        for note in [28.0, 57.3, 81.0] {
            assert_near(track(&measure::sine(hertz(note), 0.4, rate), rate).last().unwrap().1, note, 0.03);
        }
    }
}

#[test]
fn a_weak_fundamental_is_not_taken_for_the_octave() {
    let partials = [(110.0, 0.13), (220.0, 1.0), (330.0, 0.13), (440.0, 0.3)]
        .map(|(hertz, level)| (sine(hertz, 0.5), level));
    let tone: Vec<f32> =
        (0..at(0.5)).map(|n| partials.iter().map(|(partial, level)| partial[n] * level).sum()).collect();
    assert_near(track(&tone, RATE).last().unwrap().1, 45.0, 0.03);
}

#[test]
fn vibrato_is_followed_without_a_break() {
    let note_at = |time: f64| 57.0 + 0.5 * (std::f64::consts::TAU * 6.0 * time).sin();
    for (time, heard, reading) in track(&sung(1.0, note_at), RATE).into_iter().skip(40) {
        assert!(reading.is_voiced);
        // The steady pitch is the mean of the last 50 ms.
        assert_near(heard, note_at(time - 0.025), 0.12);
    }
}

#[test]
fn the_note_holds_through_noise_a_mute_and_a_chord() {
    let together = |notes: &[f64]| {
        play(
            &notes.iter().map(|&note| Pluck { note, start_s: 0.0, length_s: 0.5 }).collect::<Vec<_>>(),
            0.5,
            RATE,
            1,
        )
    };
    for (name, sound) in [
        ("noise", noise(0.5, 0.3)),
        ("silence", vec![0.0; at(0.5)]),
        ("a major chord", together(&[48.0, 52.0, 55.0, 60.0, 64.0])),
        ("a minor seventh", together(&[45.0, 52.0, 55.0, 60.0, 64.0])),
    ] {
        let readings = track(&[melody(&[62.0], 0.3), sound].concat(), RATE);
        for (time, heard, reading) in readings.into_iter().filter(|(time, ..)| *time > 0.25) {
            assert!((heard - 62.0).abs() < 0.3, "{heard} in {name} at {time} s");
            assert!(time < 0.34 || !reading.is_voiced, "{name} is voiced at {time} s");
        }
    }
}
