//! The pitch tracker.

use fretshift_dsp::{PitchReading, PitchTracker};
use fretshift_riff::hertz;

use crate::*;

/// Each reading's time, MIDI note and itself.
pub fn track(audio: &[f32], rate: f64) -> Vec<(f64, f64, PitchReading)> {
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

/// A pick on a real guitar: the string, a thump from the body as loud as it, and a burst of buzz.
fn rough_pluck(note: u8, seed: u64) -> Vec<f32> {
    let mut random = fastrand::Rng::with_seed(seed);
    let mut audio = play(&strum(&[note], 0.0, 0.3), 0.3, RATE, seed);
    let level = 10f64.powf(measure::level_db(&audio[..at(0.02)]) / 20.0);
    let body = [100.0, 190.0].map(|hertz| std::f64::consts::TAU * hertz * (1.0 + 0.2 * random.f64()));
    for (n, sample) in audio.iter_mut().enumerate() {
        let time = n as f64 / RATE;
        let thump = body.iter().map(|speed| (speed * time).sin()).sum::<f64>() * (-time / 0.025).exp();
        let buzz = 3.0 * (2.0 * random.f64() - 1.0) * (-time / 0.008).exp();
        *sample += (level * (1.5 * thump + buzz)) as f32;
    }
    audio
}

#[test]
fn nine_rough_picks_in_ten_settle_within_two_periods_and_10_ms_and_hardly_any_is_misread() {
    let (mut in_time, mut misread) = (0, 0);
    for note in 38..88 {
        let before = [melody(&[f64::from(note) - 5.0], 0.2), vec![0.0; at(0.01)]].concat();
        let readings = track(&[before, rough_pluck(note, note.into())].concat(), RATE);
        let errors = |from_s: f64| {
            let heard = readings.iter().filter(move |(time, ..)| (from_s..0.45).contains(time));
            heard.map(move |(_, heard, _)| heard - f64::from(note))
        };
        // The reading that stands at the deadline is up to a hop older.
        let deadline = 0.21 + 2.0 / hertz(note.into()) + 0.01 - 128.0 / RATE;
        in_time += u32::from(errors(deadline).all(|error| error.abs() < 0.5));
        misread += u32::from(errors(0.15).any(|error| error.abs() > 1.0 && (error + 5.0).abs() > 1.0));
    }
    assert!(in_time >= 45 && misread <= 2, "of 50, {in_time} in time and {misread} misread");
}

#[test]
fn the_note_holds_through_strummed_chords() {
    let chords: [&[u8]; 5] =
        [&OPEN_E, &[45, 52, 57, 61, 64], &[43, 47, 50, 55, 59, 67], &[48, 52, 55, 60, 64], &[40, 47, 52]];
    for (notes, seed) in chords.into_iter().flat_map(|notes| (0..4).map(move |seed| (notes, seed))) {
        let audio = [melody(&[73.0], 0.3), play(&strum(notes, 0.0, 0.5), 0.5, RATE, seed)].concat();
        for (time, heard, _) in track(&audio, RATE).into_iter().filter(|(time, ..)| *time > 0.25) {
            assert!((heard - 73.0).abs() < 0.5, "{heard} in {notes:?}, seed {seed}, at {time} s");
        }
    }
}

#[test]
fn a_low_note_that_falls_quickly_is_measured_where_it_is_now() {
    let note_at = |time: f64| 29.0 + (-time / 0.3).exp();
    let fading: Vec<f32> = sung(0.6, note_at)
        .iter()
        .enumerate()
        .map(|(n, sample)| sample * (-8.0 * n as f32 / RATE as f32).exp())
        .collect();
    for (time, heard, _) in track(&fading, RATE).into_iter().filter(|(time, ..)| *time > 0.15) {
        assert_near(heard, note_at(time - 0.025), 0.05);
    }
}
